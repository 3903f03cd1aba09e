import { mimes } from 'mrmime';

/** Where the table has no answer, or one that does not suit a browser: to it, `.ts` is a video. */
const CORRECTIONS: Record<string, string> = {
  cjs: 'text/javascript',
  cts: 'text/plain',
  flac: 'audio/flac',
  ico: 'image/x-icon',
  mts: 'text/plain',
  qml: 'text/plain',
  qrc: 'text/xml',
  qss: 'text/plain',
  ts: 'text/plain',
  tsx: 'text/plain',
};

/** The MIME type that a path's extension stands for, or `application/octet-stream`. Text types state UTF-8. */
export function mimeType(path: string): string {
  const extension = /\.([^./]+)$/.exec(path)?.[1]?.toLowerCase() ?? '';
  const type = [CORRECTIONS, mimes].find((table) => Object.hasOwn(table, extension))?.[extension];
  if (!type) return 'application/octet-stream';
  return type.startsWith('text/') ? `${type}; charset=utf-8` : type;
}
