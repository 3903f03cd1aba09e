import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as disk from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { importZip } from 'qvfs/zip';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { describeTree, exportBytes, makeZip, newFs, pathsIn, textsIn } from './archives.js';
import { extremeEntry } from './deflate64.js';
import { ODD_ARCHIVES } from './odd-archives.js';

const SECONDS = 1_600_000_001;
const work = disk.mkdtempSync(join(tmpdir(), 'qvfs-zip-'));
const source = join(work, 'source');
const env = { ...process.env, LC_ALL: 'C.UTF-8', TZ: 'Asia/Tokyo' };
const sh = (script: string) => execFileSync('sh', ['-ec', script], { cwd: source, env, maxBuffer: 1 << 28 });
const python = (script: string) =>
  execFileSync('python3', ['-c', `import io, os, sys, zipfile\n${script}`], { cwd: source, maxBuffer: 1 << 28 });

/** A folder on disk, as `describeTree` describes one of ours. */
function describeDisk(root: string, below = ''): Record<string, unknown>[] {
  return disk
    .readdirSync(join(root, below))
    .sort()
    .flatMap((name) => {
      const path = below + name;
      const place = join(root, path);
      const stat = disk.lstatSync(place);
      const row = { path, mode: stat.mode & 0o777, mtimeMs: stat.mtimeMs };
      if (stat.isDirectory()) return [{ ...row, type: 'directory' }, ...describeDisk(root, `${path}/`)];
      if (stat.isSymbolicLink()) return { ...row, type: 'symlink', target: disk.readlinkSync(place) };
      return { ...row, type: 'file', contents: disk.readFileSync(place, 'base64') };
    });
}

async function imported(zip: Buffer) {
  const fs = await newFs();
  await importZip(fs, zip, '/out');
  return fs;
}

beforeAll(() => {
  disk.mkdirSync(join(source, 'src/empty'), { recursive: true });
  const words = Array.from({ length: 300_000 }, (_, index) => ((index * index) % 9973).toString(36)).join(' ');
  const files = { 'run.sh': '#!/bin/sh\n', 'src/日本語 ü.txt': words, 'src/noise': randomBytes(700_000), nothing: '' };
  for (const [name, data] of Object.entries(files)) disk.writeFileSync(join(source, name), data);
  sh(`ln -s ../run.sh src/link; chmod 755 run.sh; chmod 700 src/empty; find . -exec touch -h -d @${SECONDS} {} +`);
});
afterAll(() => disk.rmSync(work, { recursive: true }));

test.each([
  ['by default', 'zip -qry ../a.zip .'],
  ['stored', 'zip -qry0 ../a.zip .'],
  ['with bzip2', 'zip -qry -Z bzip2 ../a.zip .'],
  ['as zip64', 'zip -qry -fz ../a.zip .'],
  ['with a comment', 'echo hello | zip -qryz ../a.zip .'],
  ['to a pipe, with data descriptors', 'zip -qry - . | cat > ../a.zip'],
])('what Info-ZIP writes %s is imported exactly', async (_, command) => {
  const fs = await imported(sh(`rm -f ../a.zip; ${command}; cat ../a.zip`));
  expect(await describeTree(fs, '/out')).toEqual(describeDisk(source));
});

test.each([0, 1, 6, 9] as const)('Info-ZIP and Python read our level %d exactly', async (level) => {
  const fs = await imported(sh('zip -qry - .'));
  disk.writeFileSync(join(work, 'ours.zip'), await exportBytes(fs, '/out', { level }));
  sh(`unzip -tq ../ours.zip; unzip -q ../ours.zip -d ../unzipped-${level}`);
  // unzip does not set the times of links.
  sh(`touch -h -d @${SECONDS} ../unzipped-${level}/src/link`);
  expect(describeDisk(join(work, `unzipped-${level}`))).toEqual(describeDisk(source));

  const names = python(`
archive = zipfile.ZipFile('../ours.zip')
for info in archive.infolist():
    name = info.filename
    assert info.external_attr >> 16 == os.lstat(name).st_mode, name
    expected = os.readlink(name).encode() if os.path.islink(name) else b'' if info.is_dir() else open(name, 'rb').read()
    assert archive.read(info) == expected, name
    sys.stdout.buffer.write(name.rstrip('/').encode() + b'\\n')`);
  expect(names.toString().trim().split('\n')).toEqual(await pathsIn(fs, '/out'));
});

test.each([0, 1, 9] as const)('Java streams our level %d', async (level) => {
  const fs = await imported(sh('zip -qry - .'));
  const program = fileURLToPath(new URL('./StreamEntries.java', import.meta.url));
  const listing = execFileSync('java', [program], { input: await exportBytes(fs, '/out', { level }) });
  const expected = describeDisk(source).map(({ path, type }) =>
    type === 'directory' ? `${path}/ 0` : `${path} ${disk.lstatSync(join(source, `${path}`)).size}`,
  );
  expect(listing.toString().trim().split('\n')).toEqual(expected);
});

test.for(ODD_ARCHIVES)('unzip or Python finds what we do in an archive with %s', ([, zip, tree]) => {
  disk.writeFileSync(join(work, 'odd.zip'), zip);
  // unzip's status tells of warnings too, so only the result counts.
  const trees = ['unzip -qo ../odd.zip', 'python3 -m zipfile -e ../odd.zip .'].map((command) => {
    const cwd = disk.mkdtempSync(join(work, 'odd-'));
    spawnSync('sh', ['-c', command], { cwd, env });
    return textsIn(describeDisk(cwd));
  });
  expect(trees).toContainEqual(tree);
});

test('unzip reads the most extreme Deflate64 as we do', () => {
  const entry = extremeEntry();
  disk.writeFileSync(join(work, 'extreme.zip'), makeZip([entry]));
  expect(sh('unzip -p ../extreme.zip').equals(entry.data)).toBe(true);
});

test.each(['', '-fz'])('a split archive (zip %s) is imported once joined as the error says', async (flags) => {
  sh(`rm -f ../a.z*; zip -qry ${flags} -s 64k ../a.zip .`);
  for (const parts of ['a.zip', 'a.z01', 'a.z01 a.z03 a.zip']) {
    await expect(imported(sh(`cd ..; cat ${parts}`))).rejects.toMatchObject({
      code: 'ENOTSUP',
      message: expect.stringContaining('cat a.z01 a.z02 a.zip'),
    });
  }
  const fs = await imported(sh('cat ../a.z[0-9]* ../a.zip'));
  expect(await describeTree(fs, '/out')).toEqual(describeDisk(source));
});

test('what Python writes to a pipe, with zip64 headers, is imported', async () => {
  const fs = await imported(
    python(`
with zipfile.ZipFile(sys.stdout.buffer, 'w', zipfile.ZIP_DEFLATED) as archive:
    archive.comment = b'a comment'
    for name in ['run.sh', 'src', 'src/empty', 'src/noise']: archive.write(name)
    with archive.open('ü.txt', 'w', force_zip64=True) as file: file.write(b'wide')`),
  );
  expect(await pathsIn(fs, '/out')).toEqual(['run.sh', 'src', 'src/empty', 'src/noise', 'ü.txt']);
  expect(disk.readFileSync(join(source, 'src/noise')).equals(await fs.readFile('/out/src/noise'))).toBe(true);
  expect([fs.stat('/out/run.sh').mode, await fs.readText('/out/ü.txt')]).toEqual([0o755, 'wide']);
});

test('more than 65,535 entries go from Python to us and back', async () => {
  const fs = await imported(
    python(`
with zipfile.ZipFile(sys.stdout.buffer, 'w') as archive:
    for n in range(66000): archive.writestr(f'{n}/', '')`),
  );
  disk.writeFileSync(join(work, 'many.zip'), await exportBytes(fs, '/out', { level: 0 }));
  expect(python(`print(len(zipfile.ZipFile('../many.zip').namelist()))`).toString()).toBe('66000\n');
  expect(sh('unzip -tq ../many.zip').toString()).toContain('No errors');
});

test('an encrypted archive is refused as such', async () => {
  const refusal = { code: 'ENOTSUP', message: expect.stringMatching(/encrypted/) };
  await expect(imported(sh('zip -qr -P secret - run.sh'))).rejects.toMatchObject(refusal);
});
