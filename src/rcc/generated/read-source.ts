// rcc, pyrcc and pyside-rcc write the three sections of a bundle as literals in Python or C++, and a call that
// registers them with a format version. Those are picked out here. Nothing is run.

import { dataViewOf } from '../../common/bytes.js';
import { byteOrderMarkOf } from '../../common/text.js';
import { evidentEncoding } from '../evident-encoding.js';
import { FLAG_DIRECTORY, LANGUAGE_C, NEWEST_VERSION, NODE_FLAGS, NODE_LOCALE, nodeSize } from '../format.js';
import type { LocaleNumbering } from '../locales.js';
import { refuse } from '../read/limits.js';
import { layOutBundle } from '../write/lay-out.js';
import { Scanner } from './scanner.js';

/** What a source defines. */
interface Definitions {
  /** By the name of their variable. */
  readonly sections: Map<string, Uint8Array>;
  /** The first argument of `qRegisterResourceData`. */
  version?: number;
  /** Whether there is a `qInitResources`, which even the source for an empty .qrc has. */
  hasInitializer?: boolean;
  /** Whether `qRegisterResourceData` is called, and not only declared. */
  registers?: boolean;
}

const SECTION_NAME = /^qt_resource_(data|name|struct(_v[12])?)$/;
/** How much of a file is searched for the generator's header, which may follow a licence. */
const HEAD_SIZE = 1 << 16;

/** The binary bundle that a generated source holds. Undefined if the file is no such source. */
export function bundleFromSource(file: Uint8Array): Uint8Array | undefined {
  const source = asSingleBytes(file);
  const head = new TextDecoder().decode(source.subarray(0, HEAD_SIZE));
  if (!/Resource object code|qt_resource_(data|name|struct)/.test(head) || /^\s*<|\0/.test(head)) return undefined;

  const { sections, version, hasInitializer, registers } = definitionsIn(new Scanner(source));
  if (!sections.size && hasInitializer) {
    if (!registers) return emptyBundle();
    refuse('the generated source registers data that it does not hold: its .qrc listed no files, or it was edited');
  }
  const missing = (what: string): never => refuse(`the generated source is cut off or edited: it has no ${what}`);
  const section = (name: string): Uint8Array => sections.get(name) ?? missing(name);
  const payloads = section('qt_resource_data');
  const names = section('qt_resource_name');
  // pyrcc5 writes the tree in two formats, and lets the program choose. The second has the times.
  const treeOfFormat2 = sections.get('qt_resource_struct_v2');
  const tree = treeOfFormat2 ?? section('qt_resource_struct');
  const format = treeOfFormat2 ? 2 : (version ?? missing('call of qRegisterResourceData with a format version'));
  const numbering = treeOfFormat2 ? 'qt5' : numberingIn(head);
  return layOutBundle(format, { payloads, names, tree }, hasLocales(tree, format) ? numbering : undefined);
}

function definitionsIn(scanner: Scanner): Definitions {
  const found: Definitions = { sections: new Map() };
  /** From Qt 5.13, C++ passes the version in a variable. */
  let versionVariable: number | undefined;
  for (let name = scanner.nextName(); name; name = scanner.nextName()) {
    if (SECTION_NAME.test(name)) addSection(found.sections, name, scanner);
    else if (name.startsWith('qInitResources')) found.hasInitializer = true;
    else if (name === 'version' && scanner.accept('=')) versionVariable = Number(scanner.word());
    else if (name === 'qRegisterResourceData') {
      // In C++ the name stands inside a macro's brackets.
      scanner.accept(')');
      const argument = scanner.accept('(') ? scanner.word() : '';
      if (argument !== '' && argument !== 'int') found.registers = true;
      const version = argument === 'version' ? versionVariable : Number(argument || NaN);
      if (Number.isInteger(version)) found.version ??= version;
    }
  }
  return found;
}

/** Reads what follows a section's name, if that is its definition. */
function addSection(sections: Map<string, Uint8Array>, name: string, scanner: Scanner): void {
  const declaredLength = scanner.accept('[') ? scanner.word() : '';
  scanner.accept(']');
  if (!scanner.accept('=')) return;
  if (declaredLength && name === 'qt_resource_data') {
    refuse(
      "this is the first pass of a big resource, which holds no file's contents: rcc adds them to the object file",
    );
  }
  const bytes = scanner.bytes();
  if (!bytes) return;
  const earlier = sections.get(name) ?? bytes;
  if (earlier.length !== bytes.length || earlier.some((byte, at) => byte !== bytes[at])) {
    refuse(`${name} is defined twice, differently: give each generated source a file of its own`);
  }
  sections.set(name, bytes);
}

/** The header names the generator's Qt. The import does not, since people edit it. Qt 4 numbers locales as Qt 5 does. */
function numberingIn(head: string): LocaleNumbering | undefined {
  const major = /Resource Compiler for .{0,40}?\bQt v(?:ersion )?(\d+)\./.exec(head)?.[1];
  return major === undefined ? undefined : Number(major) < 6 ? 'qt5' : 'qt6';
}

function hasLocales(tree: Uint8Array, version: number): boolean {
  const view = dataViewOf(tree);
  for (let at = 0; at + nodeSize(version) <= tree.length; at += nodeSize(version)) {
    if (!(view.getUint16(at + NODE_FLAGS) & FLAG_DIRECTORY) && view.getUint32(at + NODE_LOCALE) > LANGUAGE_C)
      return true;
  }
  return false;
}

function emptyBundle(): Uint8Array {
  const tree = new Uint8Array(nodeSize(NEWEST_VERSION));
  dataViewOf(tree).setUint16(NODE_FLAGS, FLAG_DIRECTORY);
  return layOutBundle(NEWEST_VERSION, { payloads: new Uint8Array(), names: new Uint8Array(), tree });
}

/** Undoes UTF-16 and UTF-32, as PowerShell's `>` writes. Only comments can hold anything but ASCII. */
function asSingleBytes(file: Uint8Array): Uint8Array {
  const encoding = evidentEncoding(file) ?? 'utf-8';
  const body = file.subarray(byteOrderMarkOf(file)?.bytes.length ?? 0);
  if (encoding === 'utf-8') return body;
  const width = encoding.startsWith('utf-32') ? 4 : 2;
  const littleEndian = encoding.endsWith('le');
  const view = dataViewOf(body);
  return new Uint8Array(body.length / width).map((_, index) => {
    const unit = width === 4 ? view.getUint32(index * 4, littleEndian) : view.getUint16(index * 2, littleEndian);
    return Math.min(unit, 0xff);
  });
}
