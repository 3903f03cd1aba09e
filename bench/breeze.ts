import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { QDir, QDirIterator, QResource } from '../src/index.js';

const BUNDLE = '/usr/share/icons/breeze/breeze-icons.rcc';
const RCC = '/usr/lib/qt6/libexec/rcc';

/** Why the bundles cannot be had on this machine, if they cannot. */
export const breezeMissing: string | undefined = [BUNDLE, RCC].every((path) => existsSync(path))
  ? undefined
  : "The resources workload needs Debian's breeze-icon-theme-rcc and qt6-base-dev-tools.";

/** What reading every file must give. */
interface Contents {
  /** The SHA-256 of each file, by its resource path. */
  digests: Record<string, string>;
  totalSize: number;
}

/** Writes the bundle's files into a folder. */
function extract(folder: string): Contents {
  QResource.registerResourceData(readFileSync(BUNDLE));
  const digests: Record<string, string> = {};
  let totalSize = 0;
  const iterator = new QDirIterator(':/', QDir.Files | QDir.Hidden, QDirIterator.Subdirectories);
  while (iterator.hasNext()) {
    const path = iterator.next();
    const contents = new QResource(path).uncompressedData()!;
    const file = join(folder, path.slice(2));
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, contents);
    digests[path] = createHash('sha256').update(contents).digest('base64');
    totalSize += contents.length;
  }
  return { digests, totalSize };
}

function rebuild(folder: string, paths: string[], algorithm: string): Uint8Array {
  const files = paths.map((path) => `<file>${path.slice(2).replaceAll('&', '&amp;')}</file>`);
  writeFileSync(join(folder, 'all.qrc'), `<RCC><qresource>${files.join('\n')}</qresource></RCC>`);
  const args = ['--binary', '--compress-algo', algorithm, '--threshold', '0', 'all.qrc'];
  return execFileSync(RCC, args, { cwd: folder, maxBuffer: Infinity });
}

/** Debian's bundle of Breeze icons, and its files compiled again by Qt's rcc with every file compressed. */
export function breezeBundles(): Contents & { bundles: Record<string, Uint8Array> } {
  const folder = mkdtempSync(join(tmpdir(), 'qvfs-breeze-'));
  try {
    const { digests, totalSize } = extract(folder);
    const [zlib, zstd] = ['zlib', 'zstd'].map((algorithm) => rebuild(folder, Object.keys(digests), algorithm));
    return { digests, totalSize, bundles: { shipped: readFileSync(BUNDLE), zlib: zlib!, zstd: zstd! } };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
