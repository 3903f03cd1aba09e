import { Buffer } from 'buffer';
import readableStream from 'readable-stream';
import { readOptions } from '../../../common/options.js';
import type { FileSystem } from '../../../index.js';
import { type BindingOptions, Context } from '../context.js';
import { builtIn } from '../host.js';
import { assemble, type NodeFs, OPTIONS } from '../node-fs.js';
import type { StreamModule } from '../streams/types.js';
import { setSpareBuffer } from '../values/encodings.js';

// Bundlers often give `Buffer` to each module that names it and make no global, yet packages expect one from a read.
setSpareBuffer(Buffer);

const context = new Context();

/** The one `node:fs` of this page or worker. Packages take its functions while they load, before anything is mounted. */
export const fs: NodeFs = assemble(context, builtIn<StreamModule>('stream') ?? (readableStream as StreamModule));

/**
 * Chooses the file system, and the working directory, of `qvfs/fs/module` and `qvfs/fs/module/promises`.
 * It can be called again. Files that are open and watchers that run stay with the file system they came from.
 */
export function useFileSystem(fileSystem: FileSystem, options: BindingOptions = {}): void {
  context.bind(fileSystem, readOptions({ operation: 'useFileSystem' }, options, OPTIONS));
}
