import { build, type Plugin, type ResolvedConfig, type Rolldown } from 'vite';

const SUFFIX = '?script';

/** Importing `./name.js?script` gives the text of that module, bundled into one classic script. */
export function scriptText(): Plugin {
  let config: ResolvedConfig;
  return {
    name: 'script-text',

    configResolved(resolved) {
      config = resolved;
    },

    async load(id) {
      if (!id.endsWith(SUFFIX)) return undefined;
      const { output } = (await build({
        configFile: false,
        logLevel: 'warn',
        publicDir: false,
        resolve: { alias: config.resolve.alias },
        build: {
          write: false,
          target: config.build.target,
          rolldownOptions: { input: id.slice(0, -SUFFIX.length), output: { format: 'iife' } },
        },
      })) as Rolldown.RolldownOutput;
      return `export default ${JSON.stringify(output[0].code)};`;
    },
  };
}
