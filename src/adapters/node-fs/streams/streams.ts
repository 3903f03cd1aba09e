import type { Context } from '../context.js';
import { systemError } from '../errors/system-error.js';
import type { StreamClass } from './file-stream.js';
import { defineReadStream } from './read-stream.js';
import type { StreamCalls, StreamModule } from './types.js';
import { defineWriteStream } from './write-stream.js';

const NO_STREAMS = 'streams need the readable-stream package: import it, and pass it as createNodeFs(fs, { stream })';

/** Stands in for both classes, so that a library can still wrap the constructors while it loads. */
function Unavailable(): never {
  throw systemError('ENOTSUP', 'open', undefined, { reason: NO_STREAMS });
}

export function createStreamCalls(context: Context, stream: StreamModule | undefined): StreamCalls {
  const bases = stream as Record<keyof StreamModule, StreamClass> | undefined;
  const { ReadStream, WriteStream } = {
    ReadStream: bases ? defineReadStream(context, bases.Readable) : Unavailable,
    WriteStream: bases ? defineWriteStream(context, bases.Writable) : Unavailable,
  } as unknown as StreamCalls;
  return {
    // As in Node, a class that a program has put on the module is the one that is used.
    createReadStream: (path, options) => new context.module.ReadStream(path, options),
    createWriteStream: (path, options) => new context.module.WriteStream(path, options),
    ReadStream,
    WriteStream,
    FileReadStream: ReadStream,
    FileWriteStream: WriteStream,
  };
}
