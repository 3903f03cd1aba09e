import { isAbsolute, join, resolve } from 'node:path';
import type { Plugin, ResolvedConfig, ViteDevServer } from 'vite';
import { FsError } from '../../common/fs-error.js';
import { ImportedBundle, shortHash, type QvfsPluginOptions } from './imported-bundle.js';
import { BUNDLE_IMPORT, isWithin, resolveInput } from './resolve-input.js';

export type { QvfsPluginOptions };

const MODULE_PREFIX = '\0qvfs-bundle:';
const DEV_URL = /\/@qvfs\/(\w+)\/[^/]+\.rcc(?:\?|$)/;

/**
 * The Vite plugin. Importing `./app.qrc`, or a folder as `./assets?rcc`, gives the URL of a bundle built from it,
 * with a hash of the contents in its name.
 */
export function qvfs(options: QvfsPluginOptions = {}): Plugin {
  /** By module id. Only what has been imported is here, so a request cannot name any other path. */
  const bundles = new Map<string, ImportedBundle>();
  let config: ResolvedConfig;
  let server: ViteDevServer | undefined;

  return {
    name: 'qvfs',
    enforce: 'pre',

    config: () => ({ assetsInclude: ['**/*.rcc'], worker: { plugins: () => [qvfs(options)] } }),

    configResolved(resolved) {
      config = resolved;
    },

    configureServer(devServer) {
      server = devServer;
      server.watcher.on('all', (_event, path) => {
        for (const [id, bundle] of bundles) if (bundle.dependsOn(resolve(path))) invalidate(devServer, id, bundle);
      });
      server.middlewares.use((request, response, next) => {
        const bundle = bundles.get(MODULE_PREFIX + DEV_URL.exec(request.url ?? '')?.[1]);
        if (!bundle) return next();
        const bytes = bundle.bytes ?? bundle.build(options, (message) => config.logger.warn(message));
        response.writeHead(200, {
          ...config.server.headers,
          'content-type': 'application/octet-stream',
          'content-length': bytes.length,
          'cache-control': 'no-cache',
        });
        response.end(bytes);
      });
    },

    async resolveId(source, importer) {
      if (bundles.has(source)) return source;
      if (!BUNDLE_IMPORT.test(source)) return undefined;
      const specifier = source.replace(BUNDLE_IMPORT, '');
      const isQrc = /\.qrc$/i.test(specifier);
      const page = join(config.root, 'index.html');
      const known = isQrc ? await this.resolve(specifier, importer) : undefined;
      const from = importer && isAbsolute(importer) ? importer.replace(/\?.*/, '') : page;
      const input = known ? resolve(known.id) : resolveInput(specifier, from, config.root);

      // The dev server names the page as the importer of any URL it is asked for. That must not get around `server.fs`.
      const requested = server && (importer === undefined || resolve(importer) === page);
      if (requested && !(isQrc && isWithin(config.root, input))) return undefined;

      const bundle = new ImportedBundle(input, config.root);
      const id = MODULE_PREFIX + bundle.key;
      if (!bundles.has(id)) bundles.set(id, bundle);
      return id;
    },

    load(id) {
      const bundle = bundles.get(id);
      if (!bundle) return undefined;
      let bytes: Uint8Array;
      try {
        bytes = bundle.build(options, (message) => this.warn(message));
      } catch (error) {
        if (error instanceof FsError) this.error(error.reason);
        throw error;
      } finally {
        const paths = [...bundle.dependencies];
        if (server) server.watcher.add(paths.filter((path) => !isWithin(config.root, path)));
        else for (const path of paths) this.addWatchFile(path);
      }
      if (config.command === 'build') {
        const asset = this.emitFile({ type: 'asset', name: `${bundle.name}.rcc`, source: bytes });
        return `export default import.meta.ROLLUP_FILE_URL_${asset};`;
      }
      const fileName = `${encodeURIComponent(bundle.name)}-${shortHash(bytes)}.rcc`;
      const url = `${config.server.origin ?? ''}${config.base}@qvfs/${bundle.key}/${fileName}`;
      return `export default ${JSON.stringify(url)};`;
    },
  };
}

export default qvfs;

/** Has the bundle built again when it is next asked for, and tells open pages to ask. */
function invalidate(server: ViteDevServer, id: string, bundle: ImportedBundle): void {
  const built = bundle.bytes !== undefined;
  bundle.bytes = undefined;
  for (const environment of Object.values(server.environments)) {
    const module = environment.moduleGraph.getModuleById(id);
    if (!module) continue;
    if (built) void environment.reloadModule(module);
    else {
      // A page whose import failed has no module to replace.
      environment.moduleGraph.invalidateModule(module);
      environment.hot.send({ type: 'full-reload' });
    }
  }
}
