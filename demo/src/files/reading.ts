import { QFile } from 'qvfs';

/** Reads a stored file or a resource. */
export async function readBytes(path: string): Promise<Uint8Array> {
  const file = new QFile(path);
  if (!file.open(QFile.ReadOnly)) throw file.lastError();
  return file.readAll().finally(() => file.close());
}
