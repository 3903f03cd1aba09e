// The guest of the last release, built from the project's history, against the present host.

import type { FileSystem, SandboxOptions } from 'qvfs';
import type { connectFileSystem } from 'qvfs/port';
import { beforeAll, describe, expect, test } from 'vitest';
import { record, text } from '../../core/helpers.js';
import { bundleReleasedCode, hasReleasedCode, RELEASES } from '../../storage/browsers/suites/released.js';
import { dump, hash, noise, outcome } from '../../storage/helpers.js';
import { open } from '../../storage/stores.js';
import { connect, JAIL, newHost, until } from './pair.js';

const MIB = 1 << 20;

let connectReleased: typeof connectFileSystem;

async function importRelease() {
  const code = await bundleReleasedCode(RELEASES[2], 'src/adapters/port/index.ts');
  return import(/* @vite-ignore */ `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`);
}

async function setUp(options: SandboxOptions = {}) {
  const { host, store } = await newHost();
  const { guest, share, wire } = await connect(host.sandbox(JAIL, options), connectReleased);
  const expectSameFiles = async () => {
    await guest.flush();
    expect([await dump(guest), share.closed]).toEqual([await dump((await open(store)).sandbox(JAIL)), false]);
  };
  return { host, jail: host.sandbox(JAIL), guest, share, wire, expectSameFiles };
}

describe.skipIf(!hasReleasedCode)('a released guest', () => {
  beforeAll(async () => void (connectReleased = (await importRelease()).connectFileSystem));

  test('makes every kind of change, and keeps its ids', async () => {
    const { guest, jail, share, wire, expectSameFiles } = await setUp({ maxBytes: 50 * MIB });
    guest.writeFileSync('/a/b/f', 'one', { parents: true });
    guest.writeFileSync('/a/b/f', ' two', { append: true });
    guest.symlink('b/f', '/a/link');
    guest.copy('/a', '/copy', { recursive: true });
    guest.rename('/a', '/moved');
    guest.chmod('/copy/b/f', 0o600);
    guest.truncate('/copy/b/f', 2);
    const handle = guest.open('/copy/g', 'w+');
    handle.write('handle', 3);
    handle.truncate(8);
    const ids = (fs: FileSystem) => ['/copy', '/copy/b/f', '/copy/g'].map((path) => fs.stat(path).id);
    const before = ids(guest);
    await guest.transaction(async (tx) => tx.writeFile('/read', await tx.readText('/moved/link')));
    await guest.sandbox('/copy').writeFile('/streamed', new Blob([noise(5 * MIB, 1)]));
    await guest.atomic(() => [1, 2].forEach((seed) => guest.writeFileSync(`/${seed}`, noise(9 * MIB, seed))));
    guest.remove('/1');
    await guest.compact();
    await expectSameFiles();
    expect([ids(guest), await jail.readText('/read'), await guest.check()]).toEqual([before, 'one two', []]);
    expect(hash(await jail.readFile('/copy/streamed'))).toBe(hash(noise(5 * MIB, 1)));
    expect(wire.toHost.filter((message) => message.text.includes('"names"'))).toEqual([]);
    await guest.close();
    await until(() => share.closed);
    expect(share.error).toBeUndefined();
  });

  test('follows the host, and keeps its bytes when that got in first', async () => {
    const { guest, jail, host, expectSameFiles } = await setUp();
    await guest.preload('/');
    const events = record(guest, '/', { recursive: true });
    jail.open('/sparse', 'w').write('end', 30_000);
    await jail.writeFile('/d/f', 'old', { recursive: true });
    expect((await events()).sort()).toEqual(['created /d', 'created /d/f', 'created /sparse']);
    const snapshot = guest.snapshot();
    jail.remove('/d', { recursive: true });
    guest.writeFileSync('/d/g', 'kept');
    await expectSameFiles();
    await host.compact();
    expect([await snapshot.readText('/d/f'), text(guest.readFileSync('/lost+found/g'))]).toEqual(['old', 'kept']);
  });

  test('is refused past the limits, also those that it does not know, and goes on', async () => {
    const { guest, expectSameFiles } = await setUp({ maxBytes: 10 });
    const links = () => Array.from({ length: 300 }, (_, index) => guest.symlink('x'.repeat(4000), `/${index}`));
    expect([await outcome(guest.writeFile('/f', 'x'.repeat(11))), await outcome(guest.atomic(links))]).toEqual([
      'ENOSPC',
      'ENOSPC',
    ]);
    await guest.writeFile('/f', 'x'.repeat(8));
    expect(await guest.usage()).toEqual({ used: 8, available: 2 });
    await expectSameFiles();
  });
});
