import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Plugin, ResolvedConfig, ViteDevServer } from 'vite';
import { FsError } from '../../common/fs-error.js';
import { readOptions } from '../../common/options.js';
import { isWithin } from '../shared/is-within.js';
import { isInlined, parseBundleImport, type Inlining } from './bundle-import.js';
import { devUrl, invalidate, isImported, serveBundles } from './dev-server.js';
import { ImportedBundle } from './imported-bundle.js';
import { PLUGIN_OPTIONS, publishedFoldersOf, type PublishedFolderOptions, type QvfsPluginOptions } from './options.js';
import { servePublished, writePublished } from './published-folders.js';
import { resolveInput } from './resolve-input.js';

export type { PublishedFolderOptions, QvfsPluginOptions };

/**
 * The Vite plugin. Importing `./app.qrc`, or a folder as `./assets?rcc`, gives the URL of a bundle built from it,
 * with a hash of the contents in its name. The `publish` option does the work of `qvfs publish`.
 */
export function qvfs(options: QvfsPluginOptions = {}): Plugin {
  const { publish, ...bundleOptions } = readOptions({ operation: 'the Vite plugin' }, options, PLUGIN_OPTIONS);
  const published = publishedFoldersOf(publish, bundleOptions.hidden);
  /** By key. Only what has been imported is here, so a request cannot name any other path. */
  const bundles = new Map<string, ImportedBundle>();
  /** The virtual modules that export the bundles' URLs, by id. */
  const modules = new Map<string, { bundle: ImportedBundle; inlining: Inlining }>();
  let config: ResolvedConfig;
  let server: ViteDevServer | undefined;

  function moduleIdFor(input: string, inlining: Inlining): string {
    const fresh = new ImportedBundle(input, config.root);
    const bundle = bundles.get(fresh.key) ?? fresh;
    const id = `\0qvfs-bundle:${bundle.key}:${inlining}`;
    bundles.set(bundle.key, bundle);
    modules.set(id, { bundle, inlining });
    return id;
  }

  return {
    name: 'qvfs',
    enforce: 'pre',

    config: () => ({ assetsInclude: ['**/*.rcc'], worker: { plugins: () => [qvfs(bundleOptions)] } }),

    configResolved(resolved) {
      config = resolved;
    },

    configureServer(devServer) {
      server = devServer;
      server.watcher.on('all', (_event, path) => {
        for (const bundle of bundles.values()) {
          if (!bundle.dependsOn(resolve(path))) continue;
          const ids = [...modules].flatMap(([id, module]) => (module.bundle === bundle ? [id] : []));
          invalidate(devServer, bundle, ids);
        }
      });
      const middleware = serveBundles(devServer, (key) => {
        const bundle = bundles.get(key);
        return bundle?.bytes ?? bundle?.build(bundleOptions, (message) => config.logger.warn(message));
      });
      const folders = published.map((folder) => servePublished(folder, devServer));
      for (const { claim } of folders) devServer.middlewares.use(claim);
      // Vite calls this once its own middlewares are in place, so that its CORS and host checks come first.
      return () => {
        for (const last of [middleware, ...folders.map(({ answer }) => answer)]) devServer.middlewares.use(last);
      };
    },

    writeBundle({ dir }) {
      const { consumer, build } = this.environment.config;
      if (consumer !== 'client') return;
      for (const folder of published) writePublished(folder, resolve(config.root, dir ?? build.outDir), config);
    },

    async resolveId(source, importer) {
      if (modules.has(source)) return source;
      const wanted = parseBundleImport(source);
      if (!wanted) return undefined;
      const page = join(config.root, 'index.html');
      const file = wanted.isQrc ? await this.resolve(wanted.specifier, importer) : undefined;
      if (file?.external) return file;
      const from = importer && isAbsolute(importer) ? importer.replace(/\?.*/, '') : page;
      const { conditions } = this.environment.config.resolve;
      const input = file
        ? resolve(file.id)
        : resolveInput(wanted.specifier, from, {
            root: config.root,
            publicDir: config.publicDir,
            aliases: config.resolve.alias,
            conditions: ['import', config.isProduction ? 'production' : 'development', ...conditions],
          });

      // The dev server names the page as the importer of any URL it is asked for. That must not get around `server.fs`.
      const requested = server && (importer === undefined || resolve(importer) === page);
      if (requested && !(wanted.isQrc && isWithin(config.root, input))) return undefined;
      return moduleIdFor(input, wanted.inlining);
    },

    load(id) {
      const module = modules.get(id);
      if (!module) {
        // Another resolver led to a bundle, such as a package's `exports` or an alias with a `customResolver`.
        const wanted = isAbsolute(id) ? parseBundleImport(id) : undefined;
        if (!wanted || (server && !isImported(server, id))) return undefined;
        return `export { default } from ${JSON.stringify(moduleIdFor(resolve(wanted.specifier), wanted.inlining))};`;
      }
      const { bundle, inlining } = module;
      let bytes: Buffer;
      try {
        bytes = Buffer.from(bundle.build(bundleOptions, (message) => this.warn(message)).buffer);
      } catch (error) {
        if (error instanceof FsError) this.error(error.reason);
        throw error;
      } finally {
        const paths = [...bundle.dependencies];
        if (server) server.watcher.add(paths.filter((path) => !isWithin(config.root, path)));
        else for (const path of paths) this.addWatchFile(path);
      }

      const exporting = (url: string): string => `export default ${JSON.stringify(url)};`;
      const { build } = this.environment.config;
      if (server ? inlining === 'inline' : isInlined(inlining, bundle.input, bytes, build)) {
        return exporting(`data:application/octet-stream;base64,${bytes.toString('base64')}`);
      }
      if (server) return exporting(devUrl(server, bundle, bytes));
      const originalFileName = relative(config.root, bundle.input).replaceAll(sep, '/');
      const asset = this.emitFile({ type: 'asset', name: `${bundle.name}.rcc`, originalFileName, source: bytes });
      // Vite turns this mark into a URL as for its own assets. In older versions, `import.meta.ROLLUP_FILE_URL_`
      // would ignore `base` and `renderBuiltUrl`, and fail in a worker.
      return exporting(`__VITE_ASSET__${asset}__`);
    },
  };
}

export default qvfs;
