import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin, ResolvedConfig } from 'vite';

const FILE_NAME = 'service-worker.js';

/** Puts the service worker beside the page, and tells it in `BUILD` which files make up the app. */
export function serviceWorker(): Plugin {
  let config: ResolvedConfig;
  // Its URL decides which pages it controls, and must stay the same from build to build.
  const entryFileNames = ({ name }: { name: string }): string =>
    `${name}.js` === FILE_NAME ? FILE_NAME : 'assets/[name]-[hash].js';

  return {
    name: 'service-worker',
    apply: 'build',
    enforce: 'post',

    config: () => ({ worker: { rolldownOptions: { output: { entryFileNames } } } }),

    configResolved(resolved) {
      config = resolved;
    },

    generateBundle(_, bundle) {
      const { [FILE_NAME]: worker, ...built } = bundle;
      const contents = new Map<string, string | Uint8Array>();
      for (const name of readdirSync(config.publicDir)) contents.set(name, readFileSync(join(config.publicDir, name)));
      for (const [name, file] of Object.entries(built)) contents.set(name, 'code' in file ? file.code : file.source);

      const hash = createHash('sha256');
      for (const each of contents.values()) hash.update(each);
      const build = { version: hash.digest('hex').slice(0, 12), files: [...contents.keys()] };
      if (worker?.type !== 'asset') return this.error(`${FILE_NAME} was not built`);
      worker.source = `const BUILD = ${JSON.stringify(build)};\n${Buffer.from(worker.source).toString()}`;
    },
  };
}
