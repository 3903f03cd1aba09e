import { fileURLToPath } from 'node:url';

/** The checkout's top folder, with a trailing separator. */
export const projectRoot = fileURLToPath(new URL('..', import.meta.url));

/** What users can import, and the source file behind each name. */
export const entries: Record<string, string> = {
  qvfs: 'src/index.ts',
  'qvfs/fs': 'src/adapters/node-fs/index.ts',
  'qvfs/fs/module': 'src/adapters/node-fs/module/index.ts',
  'qvfs/fs/module/constants': 'src/adapters/node-fs/module/constants.ts',
  'qvfs/fs/module/promises': 'src/adapters/node-fs/module/promises.ts',
  'qvfs/emscripten': 'src/adapters/emscripten/index.ts',
  'qvfs/zip': 'src/adapters/zip/index.ts',
  'qvfs/versions': 'src/extensions/versions/index.ts',
  'qvfs/disk': 'src/adapters/disk/index.ts',
  'qvfs/remote': 'src/extensions/remote/index.ts',
  'qvfs/rcc': 'src/rcc/index.ts',
  'qvfs/service-worker': 'src/adapters/service-worker/index.ts',
  'qvfs/space': 'src/extensions/space/index.ts',
  'qvfs/web': 'src/adapters/web/index.ts',
  'qvfs/port': 'src/extensions/port/index.ts',
  'qvfs/preview': 'src/adapters/preview/index.ts',
  'qvfs/sqlite': 'src/extensions/sqlite/index.ts',
  'qvfs/vite': 'src/tools/vite/index.ts',
  'qvfs/legacy': 'src/legacy/index.ts',
};

/** Vite aliases that let tests, the demo and the benchmark import the sources by their public names. */
export const sourceAliases = Object.entries(entries).map(([name, file]) => ({
  find: new RegExp(`^${name}$`),
  replacement: projectRoot + file,
}));
