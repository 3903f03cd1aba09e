import { type OptionRules, readOptions, refusing } from '../../common/options.js';
import { QFile } from '../../index.js';
import { OPENING_LENGTH, withCharset } from './charset.js';
import { bareTypeOf } from './mime-type.js';

/** The options of {@link createObjectUrl}. */
export interface ObjectUrlOptions {
  /** The result of `bindQt`, to look the path up in its file system and resources. */
  qt?: { QFile: typeof QFile };
  /** The MIME type. By default it follows from the extension, and its charset from the contents. */
  type?: string;
}

const OPTIONS: OptionRules<ObjectUrlOptions> = {
  defaults: { qt: undefined, type: undefined },
  borrowed: {
    mimeType: (type: string) => ({ type }),
    contentType: (type: string) => ({ type }),
    ...refusing('pass { qt: bindQt(fs) }', 'fs', 'QFile'),
    ...refusing('add a charset to type', 'encoding', 'charset'),
    ...refusing('make a Blob of that range', 'start', 'end'),
    ...refusing('an object URL has no sandbox, so use serveFiles', 'sandbox'),
  },
  bare: { string: 'type' },
};

/**
 * An object URL for the present contents of any path that `QFile` can open, `:/` resources included.
 * Pass it to `URL.revokeObjectURL` when done.
 */
export async function createObjectUrl(path: string, options: ObjectUrlOptions = {}): Promise<string> {
  const { qt, type } = readOptions({ operation: 'createObjectUrl', path }, options, OPTIONS);
  const file = await new (qt?.QFile ?? QFile)(path).getFile();
  const opening = async (): Promise<Uint8Array> => new Uint8Array(await file.slice(0, OPENING_LENGTH).arrayBuffer());
  return URL.createObjectURL(file.slice(0, file.size, type ?? withCharset(bareTypeOf(path), await opening())));
}
