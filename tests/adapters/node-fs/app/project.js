// The folder that every job starts from, and how a job describes what it has left.
import fs from 'node:fs';

export function createProject(root) {
  fs.mkdirSync(`${root}/src/lib`, { recursive: true });
  fs.writeFileSync(`${root}/src/a.js`, 'require("./lib/b.js");');
  fs.writeFileSync(`${root}/src/lib/b.js`, 'exports.b = 1;', { mode: 0o755 });
  const large = Uint8Array.from({ length: 1_000_000 }, (_, index) => (index * index) % 251);
  fs.writeFileSync(`${root}/src/large.bin`, large);
  fs.symlinkSync('a.js', `${root}/src/link`);
}

const checksum = (bytes) => bytes.reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0);

/** Each entry below a folder, with its mode and a checksum of its contents. */
export function tree(folder) {
  return fs
    .readdirSync(folder, { recursive: true })
    .sort()
    .map((name) => {
      const stats = fs.lstatSync(`${folder}/${name}`);
      return `${name} ${stats.mode.toString(8)} ${stats.isFile() ? checksum(fs.readFileSync(`${folder}/${name}`)) : ''}`;
    });
}

export const finished = (stream) => new Promise((resolve, reject) => stream.on('close', resolve).on('error', reject));
