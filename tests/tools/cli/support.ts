import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { onTestFinished } from 'vitest';
import { runCommand } from '../../../src/tools/cli/program.js';
import { Terminal } from '../../../src/tools/cli/terminal.js';
import { readRcc } from '../../../src/rcc/index.js';

/** Runs the command in this process. */
export function qvfs(args: string[], { isTTY = false } = {}) {
  const [out, err] = [[], []] as [Buffer[], Buffer[]];
  const into = (chunks: Buffer[]) => ({
    isTTY,
    write: (chunk: string | Uint8Array) => chunks.push(Buffer.from(chunk)),
  });
  const code = runCommand(args, new Terminal(into(out), into(err)));
  const bytes = Buffer.concat(out);
  return { code, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() };
}

/** Writes files below a folder; a name that ends in `/` is a folder. */
export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [name, contents] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(name.endsWith('/') ? path : dirname(path), { recursive: true });
    if (!name.endsWith('/')) writeFileSync(path, contents);
  }
}

/** A folder that lasts as long as the test. */
export function scratch(files: Record<string, string | Uint8Array> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'qvfs-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

/** The text of every file below a folder. */
export function filesOn(folder: string): Record<string, string> {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((file) => join(file.parentPath, file.name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, 'utf8')]));
}

/** The text of every file in a bundle. */
export function filesIn(bundle: Uint8Array | ArrayBuffer): Record<string, string> {
  const files = readRcc(bundle).entries.filter((entry) => entry.type === 'file');
  return Object.fromEntries(files.map((file) => [file.path, new TextDecoder().decode(file.read())]));
}

/** A .qrc around these tags, which start on line 2. */
export function qrc(files: string, attributes = ''): string {
  return `<RCC><qresource ${attributes}>\n${files}\n</qresource></RCC>`;
}

/** All that Qt can read of a bundle's files, in an order that does not depend on who wrote it. */
export function describeBundle(bundle: Uint8Array, localeNumbering: 'qt5' | 'qt6') {
  const files = readRcc(bundle, { localeNumbering, onWarning() {} }).entries.filter((entry) => entry.type === 'file');
  // Of duplicates, Qt reads the first.
  const distinct = new Map(files.reverse().map((file) => [`${file.path} ${file.locale}`, file]));
  return [...distinct.keys()].sort().map((key) => {
    const { path, locale, lastModified, read } = distinct.get(key)!;
    return { path, locale, lastModified, hex: Buffer.from(read()).toString('hex') };
  });
}
