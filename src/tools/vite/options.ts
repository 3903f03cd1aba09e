import { basename, posix, resolve } from 'node:path';
import { excludesOf } from '../../common/folders/exclude.js';
import { FsError } from '../../common/fs-error.js';
import { readOptions, refusing, type OptionRules } from '../../common/options.js';
import type { WriteRccOptions } from '../../rcc/index.js';
import { WRITE } from '../../rcc/options.js';

/** Options of the Vite plugin. All but `publish` are for every bundle that it builds. */
export interface QvfsPluginOptions extends Pick<
  WriteRccOptions,
  'compression' | 'level' | 'threshold' | 'formatVersion' | 'localeNumbering'
> {
  /** Stores the times of the source files. Off by default, so that a fresh checkout gives the same URL. */
  fileTimes?: boolean;
  /** Takes the files and folders of an imported folder whose names start with a dot. */
  hidden?: boolean;
  /** What to publish for `qvfs/remote`. A string is an `input`. */
  publish?: string | PublishedFolderOptions | readonly (string | PublishedFolderOptions)[];
}

export type BundleOptions = Omit<QvfsPluginOptions, 'publish'>;

/** What the plugin does not take itself goes on to `writeRcc`. */
export const PLUGIN_OPTIONS: OptionRules<QvfsPluginOptions & WriteRccOptions> = {
  defaults: { ...WRITE.defaults, fileTimes: false, hidden: false, publish: undefined },
  borrowed: {
    ...WRITE.borrowed,
    ...refusing('use hidden', 'dot', 'dotfiles'),
    ...refusing('use fileTimes', 'preserveTimestamps'),
  },
};

/** Something for the Vite plugin to publish, as `qvfs publish` does. */
export interface PublishedFolderOptions {
  /** A folder, a .qrc or an .rcc, from Vite's `root`. */
  input: string;
  /** The folder that gets `index.json`, below `outDir` and `base`. Default: the input's name, without `.qrc` or `.rcc`. */
  output?: string;
  /** What to leave out, as lines of a `.gitignore`. */
  exclude?: string | readonly string[];
  /** Takes the files and folders whose names start with a dot. Default: as the plugin's `hidden`. */
  hidden?: boolean;
  /** Has a build drop the pieces of earlier releases. */
  prune?: boolean;
}

export type PublishedFolder = PublishedFolderOptions & { output: string };

const PUBLISH = { operation: "the Vite plugin's publish" };
const PUBLISH_OPTIONS: OptionRules<PublishedFolderOptions> = {
  defaults: { input: undefined, output: undefined, exclude: undefined, hidden: undefined, prune: false },
  bare: { string: 'input' },
  borrowed: {
    ...refusing('use input', 'from', 'src'),
    ...refusing('use output', 'to', 'dest', 'outDir'),
    ...refusing('use exclude', 'ignore', 'include', 'filter'),
    ...refusing('use hidden', 'dot', 'dotfiles'),
    ...refusing('use prune', 'clean', 'emptyOutDir'),
  },
};

/** Checks the plugin's `publish` option, and fills in its defaults. */
export function publishedFoldersOf(option: unknown, hidden: boolean | undefined): PublishedFolder[] {
  const invalid = (reason: string): FsError => new FsError('EINVAL', PUBLISH.operation, '', { reason });
  const outputs = new Set<string>();
  return [option ?? []].flat().map((given: unknown) => {
    const options = readOptions(PUBLISH, given, PUBLISH_OPTIONS);
    if (typeof options.input !== 'string' || !options.input) throw invalid('input must name a folder, .qrc or .rcc');
    const wanted = options.output ?? basename(resolve(options.input)).replace(/\.(qrc|rcc)$/i, '');
    if (typeof wanted !== 'string' || wanted.split(/[/\\]/).includes('..')) {
      throw invalid('output must name a folder below outDir');
    }
    const output = posix.join('.', wanted.replaceAll('\\', '/'), '.');
    if (outputs.has(output)) throw invalid(`two inputs have the output '${output}'`);
    outputs.add(output);
    excludesOf(PUBLISH, options.exclude);
    return { ...options, output, hidden: options.hidden ?? hidden };
  });
}
