import { readFileSync } from 'node:fs';
import { Converter } from 'typedoc';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The name that users import, by the folder below src that TypeDoc would name the module after. */
const importNames = new Map(
  Object.entries(exports)
    .filter(([, files]) => files.default)
    .map(([path, files]) => [files.default.split('/')[2].replace('.js', ''), path.replace('.', 'qvfs')]),
);

function nameModulesAsImported(app) {
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.children) module.name = importNames.get(module.name);
  });
}

export default {
  entryPoints: [...importNames.keys()].map((folder) =>
    folder === 'index' ? 'src/index.ts' : `src/${folder}/index.ts`,
  ),
  plugin: [nameModulesAsImported],
  out: 'docs/api',
  readme: 'none',
  excludeInternal: true,
  excludeExternals: true,
  disableSources: true,
  validation: { notExported: false },
};
