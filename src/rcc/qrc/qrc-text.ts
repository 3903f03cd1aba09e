import { evidentEncoding } from '../evident-encoding.js';

/** Reports something about a line of the file. */
type Report<Result> = (line: number, message: string) => Result;

/** Where the stages of reading a .qrc send what they find. */
export interface QrcReporter {
  warn: Report<void>;
  error: Report<Error>;
}

const DECLARED_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/;

/** Gives the text of a .qrc with `\n` line ends, whatever it was saved as. */
export function qrcText(source: string | Uint8Array, report: QrcReporter): string {
  const decoded = typeof source === 'string' ? source : decode(source, report);
  const text = decoded.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
  if (text.trim() === '') throw report.error(1, 'the file is empty');
  if (text.startsWith('qres')) throw report.error(1, 'this is a compiled .rcc bundle, not a .qrc file');

  const late = /^(\s+)(<\?xml\s[^>]*>)/.exec(text);
  if (!late) return text;
  report.warn(1, 'ignoring the blank space before the XML declaration, which rcc refuses');
  // Swapping the two keeps the line numbers of everything after them.
  return `${late[2]}${late[1]}${text.slice(late[0].length)}`;
}

function decode(bytes: Uint8Array, report: QrcReporter): string {
  const marked = evidentEncoding(bytes);
  if (marked?.startsWith('utf-32')) throw report.error(1, 'the file is in UTF-32; save it as UTF-8');
  const declared = DECLARED_ENCODING.exec(new TextDecoder(marked).decode(bytes.subarray(0, 1024)))?.[1];
  const wanted = declared === undefined ? undefined : canonicalEncoding(declared);
  if (declared !== undefined && !wanted && !marked) {
    throw report.error(1, `the encoding '${declared}' is not supported; save the file as UTF-8`);
  }

  // A declaration that can be read a byte at a time is not in UTF-16, whatever it says.
  const encoding = marked ?? (wanted && !wanted.startsWith('utf-16') ? wanted : 'utf-8');
  const family = (name?: string): string | undefined => name?.replace(/[lb]e$/, '');
  if (declared !== undefined && family(wanted) !== family(encoding)) {
    report.warn(1, `the file declares ${declared} but is read as ${encoding.toUpperCase()}, which its bytes show`);
  }

  const text = tryDecode(bytes, encoding);
  if (text !== undefined) return text;
  const lossy = new TextDecoder(encoding).decode(bytes);
  const line = lossy.slice(0, lossy.indexOf('\uFFFD')).split(/\r\n?|\n/).length;
  const guess = encoding === 'utf-8' && !marked ? tryDecode(bytes, 'windows-1252') : undefined;
  if (guess === undefined) throw report.error(line, `the text is not valid ${encoding.toUpperCase()}`);
  if (!guess.startsWith('qres')) {
    report.warn(line, 'the text is not UTF-8, so it is read as Windows-1252; save it as UTF-8 or declare its encoding');
  }
  return guess;
}

function canonicalEncoding(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

function tryDecode(bytes: Uint8Array, encoding: string): string | undefined {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    // Unless it is streaming, Node 20 decodes Windows-1252 as Latin-1 and so loses the euro sign and curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
