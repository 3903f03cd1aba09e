import { readFileSync } from 'node:fs';
import { Converter } from 'typedoc';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The name that users import, by the source file behind it. */
const importNames = new Map(
  Object.entries(exports)
    .map(([path, conditions]) => [path, conditions.require ? conditions.default : conditions])
    .filter(([, files]) => files.default)
    .map(([path, files]) => [
      files.default.replace('./dist/', 'src/').replace('.js', '.ts'),
      path.replace('.', 'qvfs'),
    ]),
);

function nameModulesAsImported(app) {
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    // TypeDoc names a module after its path below src, without a final "/index".
    for (const module of project.children) {
      module.name = importNames.get(`src/${module.name}.ts`) ?? importNames.get(`src/${module.name}/index.ts`);
    }
  });
}

export default {
  entryPoints: [...importNames.keys()],
  plugin: [nameModulesAsImported],
  out: 'docs/api',
  readme: 'none',
  excludeInternal: true,
  excludeExternals: true,
  disableSources: true,
  validation: { notExported: false },
};
