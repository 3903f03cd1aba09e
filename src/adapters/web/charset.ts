import { byteOrderMarkOf } from '../../common/text.js';

/** How much of a text file is looked at to tell its charset. */
export const OPENING_LENGTH = 1 << 16;

const XML_DECLARATION = /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)/;
const CSS_RULE = /^@charset "([^"]*)";/;
/** A comment in the first two lines, as Python, Ruby and Emacs read it. */
const CODING_COMMENT = /^(?:.*\r?\n)?[ \t]*#.*?coding[:=][ \t]*([\w.-]+)/;
/** A `<meta>` tag's attributes, or a stretch in which such a tag would only be text. */
const META_OR_TEXT = /<!--[^]*?(?:-->|$)|<(script|style|textarea|title)\b[^]*?(?:<\/\1|$)|<meta[\s/]([^>]*)/gi;
const ATTRIBUTE = /([^\s/=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?/g;

/** Whether `withCharset` has any use for the contents. Other types either are not text or need no charset. */
export function takesCharset(type: string): boolean {
  return type.startsWith('text/');
}

/**
 * Adds to a type the charset of the file that opens with these bytes. A charset in the type overrides what the file
 * declares, so it has to agree. Text that declares nothing and is not UTF-8 gets none, which lets the browser guess.
 */
export function withCharset(type: string, contents: Uint8Array): string {
  if (!takesCharset(type)) return type;
  const opening = contents.subarray(0, OPENING_LENGTH);
  const charset = byteOrderMarkOf(opening)?.encoding ?? declaredCharset(type, opening) ?? (isUtf8(opening) && 'utf-8');
  return charset ? `${type}; charset=${charset}` : type;
}

function declaredCharset(type: string, opening: Uint8Array): string | undefined {
  // Declarations are ASCII, which survives whatever the other bytes decode to.
  for (const label of declaredLabels(type, new TextDecoder().decode(opening))) {
    const charset = label && charsetOf(label);
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    if (charset) return charset.startsWith('utf-16') ? 'utf-8' : charset;
  }
  return undefined;
}

function* declaredLabels(type: string, text: string): Generator<string | undefined> {
  if (type === 'text/html') {
    for (const [, , attributes] of text.matchAll(META_OR_TEXT)) if (attributes) yield labelInMeta(attributes);
  }
  if (type === 'text/css') yield CSS_RULE.exec(text)?.[1];
  if (type === 'text/plain') yield CODING_COMMENT.exec(text)?.[1]?.replace(/^latin-/i, 'latin');
  yield XML_DECLARATION.exec(text)?.[1];
}

function labelInMeta(attributes: string): string | undefined {
  const values = new Map<string | undefined, string | undefined>();
  for (const [, name, doubleQuoted, singleQuoted, bare] of attributes.toLowerCase().matchAll(ATTRIBUTE)) {
    if (!values.has(name)) values.set(name, doubleQuoted ?? singleQuoted ?? bare);
  }
  const content = values.get('http-equiv') === 'content-type' ? values.get('content') : undefined;
  return values.get('charset') ?? /charset\s*=\s*["']?([^\s"';]+)/.exec(content ?? '')?.[1];
}

/** The standard name for a label, so that no text of the file's own gets into a header. */
function charsetOf(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

function isUtf8(opening: Uint8Array): boolean {
  try {
    // The opening of a longer file may end inside a character.
    new TextDecoder('utf-8', { fatal: true }).decode(opening, { stream: opening.length === OPENING_LENGTH });
    return true;
  } catch {
    return false;
  }
}
