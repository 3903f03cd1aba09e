import { parseXml, XmlDocumentType, XmlElement, XmlError, XmlText, type XmlDocument } from '@rgrove/parse-xml';
import type { QrcReporter } from './qrc-text.js';

/** An element with its entities expanded and without a namespace prefix. */
export interface Tag {
  name: string;
  line: number;
  attributes: Map<string, string>;
  children: (Tag | TextRun)[];
}

/** Text up to the next tag, comment or processing instruction. */
export interface TextRun {
  text: string;
  line: number;
}

/** How many characters all the entity references of one file may expand to. */
const MAX_EXPANSION = 4 * 2 ** 20;

/** The library leaves declared entities to us. It puts their names between two of these, which XML itself forbids. */
const MARK = '\0';

/** An entity's declaration, after the three things that could hide a look-alike. */
const DECLARATION = /<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|"[^"]*"|'[^']*'|<!ENTITY\s+([^\s%]+)\s+("[^"]*"|'[^']*')/g;

/** What running out of stack is called: by V8 and WebKit, and by Firefox. */
const STACK_OVERFLOWS = ['RangeError', 'InternalError'];

/** Parses the text of a .qrc and gives its root element. External entities are never read. */
export function readXml(text: string, report: QrcReporter): Tag {
  try {
    return new XmlReader(text, report).root();
  } catch (error) {
    if (STACK_OVERFLOWS.includes((error as Error).name))
      throw report.error(1, 'tags or entities are nested too deeply');
    throw error;
  }
}

class XmlReader {
  readonly #text: string;
  readonly #report: QrcReporter;
  /** What each entity stands for, as XML. */
  readonly #entities = new Map<string, string>();
  /** Each entity is parsed once as content and once as an attribute value, however often it is used. */
  readonly #parsed = new Map<string, XmlElement>();
  readonly #expanding = new Set<string>();
  #expanded = 0;
  #offset = 0;
  #line = 1;

  constructor(text: string, report: QrcReporter) {
    this.#text = text;
    this.#report = report;
  }

  root(): Tag {
    const document = this.#parse(this.#text);
    const subset = document.children.find((node) => node instanceof XmlDocumentType)?.internalSubset ?? '';
    for (const [, name, literal] of subset.matchAll(DECLARATION)) {
      if (name && literal && !this.#entities.has(name)) this.#entities.set(name, literal.slice(1, -1));
    }
    return this.#tag(document.root as XmlElement);
  }

  #parse(xml: string): XmlDocument {
    try {
      return parseXml(xml, {
        includeOffsets: true,
        preserveComments: true,
        preserveDocumentType: true,
        resolveUndefinedEntity: (reference) => MARK + reference.slice(1, -1) + MARK,
      });
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      const problem = error.message.replace(/ \(line \d+, column \d+\)[^]*/, '');
      const entity = [...this.#expanding].at(-1);
      if (entity !== undefined) throw this.#report.error(this.#line, `malformed XML in &${entity};: ${problem}`);
      throw this.#report.error(lineOfCodePoint(xml, error.pos), `malformed XML: ${problem}`);
    }
  }

  #tag(element: XmlElement): Tag {
    const tag: Tag = {
      name: element.name.replace(/^.*:/, ''),
      line: this.#advanceTo(element.start),
      attributes: new Map(Object.entries(element.attributes).map(([name, value]) => [name, this.#attribute(value)])),
      children: [],
    };
    this.#addContent(tag, element);
    return tag;
  }

  #addContent(tag: Tag, element: XmlElement): void {
    for (const node of element.children) {
      if (node instanceof XmlElement) tag.children.push(this.#tag(node));
      else if (node instanceof XmlText) this.#addText(tag, node);
      else tag.children.push({ text: '', line: this.#advanceTo(node.start) });
    }
  }

  #addText(tag: Tag, node: XmlText): void {
    const line = this.#advanceTo(node.start + Math.max(0, node.text.search(/\S/)));
    node.text.split(MARK).forEach((part, index) => {
      const last = tag.children.at(-1);
      if (index % 2) this.#expand(part, 'content', (holder) => this.#addContent(tag, holder));
      else if (last && 'text' in last) Object.assign(last, { text: last.text + part, line });
      else tag.children.push({ text: part, line });
    });
  }

  #attribute(value: string): string {
    const expand = (name: string): string =>
      this.#expand(name, 'attribute', (holder) => this.#attribute(holder.attributes.value ?? ''));
    return value
      .split(MARK)
      .map((part, index) => (index % 2 ? expand(part) : part))
      .join('');
  }

  /** Has the library parse an entity's text inside a stand-in element, and passes that to `use`. */
  #expand<T>(name: string, place: 'content' | 'attribute', use: (holder: XmlElement) => T): T {
    const fail = (message: string): Error => this.#report.error(this.#line, message);
    const xml = this.#entities.get(name);
    if (xml === undefined) throw fail(`the entity &${name}; is not declared in this file`);
    if (this.#expanding.has(name)) throw fail(`the entity &${name}; refers to itself`);
    // The constant makes many tiny references run out of allowance as quickly as a few long ones.
    this.#expanded += xml.length + 64;
    if (this.#expanded > MAX_EXPANSION) throw fail(`entities expand to more than ${MAX_EXPANSION / 2 ** 20} MiB`);

    this.#expanding.add(name);
    const key = `${place} ${name}`;
    let holder = this.#parsed.get(key);
    if (!holder) {
      const wrapped =
        place === 'content' ? `<entity>${xml}</entity>` : `<entity value="${xml.replaceAll('"', '&quot;')}"/>`;
      holder = this.#parse(wrapped).root as XmlElement;
      this.#parsed.set(key, holder);
    }
    const result = use(holder);
    this.#expanding.delete(name);
    return result;
  }

  /** Gives the line of an offset. Nodes come in document order; those inside an entity get the line of its use. */
  #advanceTo(offset: number): number {
    if (this.#expanding.size > 0) return this.#line;
    for (; this.#offset < offset; this.#offset++) if (this.#text[this.#offset] === '\n') this.#line++;
    return this.#line;
  }
}

/** The library's own line number for an error drifts after characters outside the Basic Multilingual Plane. */
function lineOfCodePoint(text: string, position: number): number {
  let line = 1;
  let index = 0;
  for (const character of text) {
    if (index++ === position) break;
    if (character === '\n') line++;
  }
  return line;
}
