import { FsError, QFile } from '../../index.js';
import { withCharset } from './charset.js';
import { bareTypeOf } from './mime-type.js';

/** The options of {@link createObjectUrl}. */
export interface ObjectUrlOptions {
  /** The result of `bindQt`, to look the path up in its file system and resources. */
  qt?: { QFile: typeof QFile };
  /** The MIME type. By default it follows from the extension, and its charset from the contents. */
  type?: string;
}

/**
 * An object URL for the present contents of any path that `QFile` can open, `:/` resources included.
 * Pass it to `URL.revokeObjectURL` when done.
 */
export async function createObjectUrl(path: string, options: ObjectUrlOptions = {}): Promise<string> {
  const file = new (options.qt?.QFile ?? QFile)(path);
  if (!file.open(QFile.ReadOnly)) throw file.lastError() ?? new FsError('EIO', 'createObjectUrl', path);
  try {
    const bytes = await file.readAll();
    return URL.createObjectURL(new Blob([bytes], { type: options.type ?? withCharset(bareTypeOf(path), bytes) }));
  } finally {
    file.close();
  }
}
