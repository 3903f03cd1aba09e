import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { piecePath } from '../../../src/extensions/remote/format/release.js';
import { writeRcc } from '../../../src/rcc/index.js';
import { publish } from '../../../src/tools/publish/publish.js';
import { filesOn, qrc, qvfs, scratch, writeFiles } from '../cli/support.js';
import { fingerprintOf, noise, piecesIn, publishedIn, sha256 } from './support.js';

function project(files: Parameters<typeof scratch>[0]) {
  const dir = scratch(files);
  const at = (path: string) => join(dir, path);
  const run = (input = 'in', output = 'out', ...flags: string[]) =>
    qvfs(['publish', at(input), '-o', at(output), ...flags]);
  return { dir, at, run, out: at('out') };
}

const pieceOf = (text: string) => piecePath(sha256(Buffer.from(text)).digest('hex'));

describe('a folder', () => {
  test('keeps its empty files and folders, and odd names', () => {
    const names = ['a b#?%20.txt', 'e\u0301', '\u00e9', 'back\\slash', 'line\nbreak', '"', '😀', '__proto__', 'A', 'a'];
    const odd = names.map((name) => [name, `${name}!`]);
    const { at, run, out } = project({ 'in/empty/deep/': '', 'in/zero': '', 'in/index.json': '{}' });
    writeFiles(at('in'), Object.fromEntries(odd));
    expect(run()).toMatchObject({ code: 0, stdout: '', stderr: '' });
    const files = Object.entries(filesOn(at('in'))).map(([path, text]) => [`/${path}`, text]);
    expect(publishedIn(out)).toEqual({ '/empty': null, '/empty/deep': null, ...Object.fromEntries(files) });
  });

  test('has its links followed, and what cannot be published is named', () => {
    const { at, run, out } = project({ 'in/a': 'a', 'in/.env': 'secret', 'else/b': 'b' });
    for (const [name, target] of Object.entries({ file: 'a', folder: '../else', broken: 'gone', loop: '.' })) {
      symlinkSync(target, at(`in/${name}`));
    }
    execFileSync('mkfifo', [at('in/pipe')]);
    const { code, stderr } = run();
    expect([code, stderr.match(/(?<=leaving out ').*?(?=')/g)!.sort()]).toEqual([
      0,
      ['.env', 'broken', 'loop', 'pipe'],
    ]);
    expect(publishedIn(out)).toEqual({ '/a': 'a', '/file': 'a', '/folder': null, '/folder/b': 'b' });
  });

  test.runIf(process.platform === 'linux')('may hold a name that is not UTF-8', () => {
    const { at, run, out } = project({ 'in/a': 'a' });
    writeFileSync(Buffer.concat([Buffer.from(at('in/caf')), Buffer.of(0xe9)]), 'x');
    expect(run().stderr).toContain("leaving out 'caf\ufffd', whose name is not UTF-8");
    expect(publishedIn(out)).toEqual({ '/a': 'a' });
  });

  test('follows --hidden and --exclude, and does not look into what is excluded', () => {
    const { at, run, out } = project({ 'in/.libs/a': 'a', 'in/x/cache/b': 'b', 'in/x/c.psd': '', 'in/keep.psd': 'k' });
    symlinkSync('gone', at('in/x/cache/broken'));
    const flags = ['--hidden', '--exclude', 'cache/', '--exclude', '*.psd', '--exclude', '!keep.psd'];
    expect(run('in', 'out', ...flags).stderr).toBe('');
    expect(publishedIn(out)).toEqual({ '/.libs': null, '/.libs/a': 'a', '/keep.psd': 'k', '/x': null });
  });

  test('with no files gives a release and a warning', () => {
    const { run, out } = project({ 'in/': '' });
    expect(run()).toMatchObject({ code: 0, stderr: expect.stringContaining('there are no files to publish') });
    expect(publishedIn(out)).toEqual({});
  });

  test('gives the same bytes in another place, at another time and when made in another order', () => {
    const files = Array.from({ length: 60 }, (_, n) => [`in/${n % 4}/${n}`, noise(n ? 20_000 : 2_200_000, n)]);
    const [first, second] = [files, [...files].reverse()].map((list) => project(Object.fromEntries(list)));
    utimesSync(second!.at('in/1/1'), 5, 5);
    expect([first!.run().code, second!.run('in/').code]).toEqual([0, 0]);
    expect(fingerprintOf(second!.out)).toEqual(fingerprintOf(first!.out));
  });
});

describe('a .qrc or a bundle', () => {
  const FILES = {
    'app.qrc': `<RCC><qresource prefix="/t"><file>art/a.txt</file><file alias="x">art/a.txt</file>
      <file alias="x">art/b.txt</file><file empty="true">art/b.txt</file><file alias="">art/b.txt</file></qresource>
      <qresource prefix="/t" lang="de"><file alias="art/a.txt">art/b.txt</file></qresource></RCC>`,
    'art/a.txt': 'a'.repeat(5000),
    'art/b.txt': 'b',
  };

  test('gives what qvfs extract does, in the same bytes from either', () => {
    const { at, run, out } = project(FILES);
    qvfs(['rcc', at('app.qrc'), '-o', at('app.rcc')]);
    qvfs(['extract', at('app.rcc'), '-o', at('unpacked')]);
    writeFileSync(at('app.rcc.gz'), gzipSync(readFileSync(at('app.rcc'))));
    expect(run('app.qrc').code).toBe(0);
    expect(publishedIn(out)).toMatchObject({ '/t/x': 'b', '/t/art/a@de.txt': 'b', '/t/art/b.txt': '' });
    for (const input of ['app.rcc', 'app.rcc.gz', 'unpacked']) {
      expect(run(input, `from-${input}`).code).toBe(0);
      expect(fingerprintOf(at(`from-${input}`))).toEqual(fingerprintOf(out));
    }
  });

  test('follows --exclude', () => {
    const { run, out } = project(FILES);
    run('app.qrc', 'out', '--exclude', 'art/');
    expect(publishedIn(out)).toEqual({ '/t': null, '/t/x': 'b' });
  });

  test.each([
    ['missing', {}, /missing: no such file or folder/],
    ['app.qrc', { 'app.qrc': qrc('<file>gone</file>') }, /app\.qrc:2: cannot find file 'gone'/],
    ['app.rcc', { 'app.rcc': 'hello' }, /app\.rcc: /],
    ['app.rcc', { 'app.rcc': writeRcc([{ path: 'n'.repeat(256), data: 'x' }]) }, /a name of more than 255 bytes/],
  ])('a bad %s is an error, and nothing is written', (input, files, message) => {
    const { run, out } = project(files);
    expect(run(input)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    expect(existsSync(out)).toBe(false);
  });
});

describe('the output', () => {
  test('keeps earlier pieces until --prune, which takes nothing else', () => {
    const foreign = { 'out/_headers': 'h', 'out/pieces/king.svg': 'k', [`out/${pieceOf('two')}.gz`]: 'z' };
    const misplaced = { [`out/pieces/zz/${'a'.repeat(64)}.bin`]: 'm' };
    const { dir, run, out } = project({ 'in/a': 'one', ...foreign, ...misplaced });
    run();
    writeFiles(dir, { 'in/a': 'two' });
    expect(run('in', 'out', '--verbose').stderr).toMatch(/: 1 file, 3 bytes, 1 piece; added 1 piece of 3 bytes\n$/);
    expect(piecesIn(out)).toEqual(expect.arrayContaining([pieceOf('one'), pieceOf('two')]));
    expect(run('in', 'out', '--prune', '--verbose').stderr).toMatch(/added 0 pieces of 0 bytes, removed 1 piece\n$/);
    expect(existsSync(join(out, pieceOf('one'), '..'))).toBe(false);
    expect(publishedIn(out)).toEqual({ '/a': 'two' });
    expect(filesOn(dir)).toMatchObject({ ...foreign, ...misplaced });
  });

  test('is not touched when nothing has changed, and is mended where it is damaged', () => {
    const { run, out } = project({ 'in/a': 'one' });
    run();
    const paths = ['index.json', pieceOf('one')].map((path) => join(out, path));
    for (const path of paths) utimesSync(path, 5, 5);
    run();
    expect(paths.map((path) => statSync(path).mtimeMs)).toEqual([5000, 5000]);
    writeFileSync(paths[0]!, `\ufeff{\r\n  "format": "qvfs-release",\r\n  "vers`);
    writeFileSync(paths[1]!, 'eno');
    expect(run().code).toBe(0);
    expect(publishedIn(out)).toEqual({ '/a': 'one' });
  });

  test.each([
    [{ 'out/index.json': '{"name":"mine"}' }, 'qvfs publish did not write this'],
    [{ 'out/index.json/': '' }, 'qvfs publish did not write this'],
    [{ 'out/pieces': 'mine' }, 'this file is where the pieces go'],
    [{ out: 'mine' }, 'the output must be a folder'],
  ])('is refused when it is %o', (files, message) => {
    const { dir, run } = project({ 'in/a': 'a', ...files });
    const before = filesOn(dir);
    expect(run()).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    expect(filesOn(dir)).toEqual(before);
  });

  test('is never written through a link in the place of a piece', () => {
    const { at, run, out } = project({ 'in/a': 'a', mine: 'mine', [`out/${pieceOf('a').slice(0, 10)}`]: '' });
    symlinkSync(at('mine'), join(out, pieceOf('a')));
    expect([run().code, readFileSync(at('mine'), 'utf8')]).toEqual([1, 'mine']);
  });

  test.each(['in/out', 'in/dist/deep/out', 'in/sub/out', '.'])('at %s is not published itself', (output) => {
    const { at, run } = project({ 'in/a': 'a', 'in/sub/b': 'b' });
    for (let round = 0; round < 2; round++) {
      expect(run('in', output)).toMatchObject({ code: 0, stderr: '' });
      expect(publishedIn(at(output))).toEqual({ '/a': 'a', '/sub': null, '/sub/b': 'b' });
    }
  });

  test('is not published through a link or a .qrc, and cannot be the input', () => {
    const { at, run, out } = project({ 'in/a': 'a', 'out/b': 'b', 'app.qrc': qrc('<file>out</file>') });
    symlinkSync('../out', at('in/link'));
    run();
    expect(publishedIn(out)).toEqual({ '/a': 'a' });
    run('app.qrc');
    expect(publishedIn(out)).toEqual({ '/out': null, '/out/b': 'b' });
    expect(run('out', 'in/link')).toMatchObject({ code: 1, stderr: expect.stringContaining('another folder') });
  });

  test('holds the earlier release until the new one is whole, also if a source changes or goes meanwhile', () => {
    const texts = (seed: string) => [0, 1, 2].map((n) => [`${n}`, noise(150_000, seed + n).toString('hex')]);
    const { at, out } = project({});
    const run = (onProgress?: (done: number) => void) =>
      publish(at('in'), out, { prune: true, onWarning: expect.unreachable, onProgress });
    writeFiles(at('in'), Object.fromEntries(texts('old')));
    run();
    const earlier = publishedIn(out);
    writeFiles(at('in'), Object.fromEntries(texts('new')));

    expect(() => run((done) => done === 1 && writeFileSync(at('in/2'), 'short'))).toThrow(/2: this changed while/);
    expect(() => run(() => rmSync(at('in/1'), { force: true }))).toThrow(/ENOENT/);
    const seen: unknown[] = [];
    run(() => seen.push(publishedIn(out)));
    expect(seen).toEqual([earlier, earlier]);
    expect(Object.keys(publishedIn(out))).toEqual(['/0', '/2']);
  });
});
