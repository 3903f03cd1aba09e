import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { launch, serve } from '../../support/browser.js';
import { env, git, publishSource } from '../../support/git-server.js';
import type * as Page from './git.page.js';

function makeOrigin(folder: string) {
  const source = join(folder, 'source');
  const files = {
    'README.md': '# Project\n',
    'run.sh': '#!/bin/sh\n',
    'src/ä.txt': 'ä\r\n',
    '__proto__/constructor': 'just a name\n',
    'large.bin': Uint32Array.from({ length: 400_000 }, (_, index) => Math.imul(index, 0x9e3779b1)),
    ...Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`src/${index % 7}/${index}.txt`, `${index}\n`])),
  };
  for (const [name, contents] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(source, name)), { recursive: true });
    fs.writeFileSync(join(source, name), contents, { mode: name.endsWith('.sh') ? 0o755 : 0o644 });
  }
  fs.symlinkSync('README.md', join(source, 'link'));
  return publishSource(folder);
}

/** Unpacks an export with Info-ZIP, and has real git verify it. */
function unpackAndCheck(folder: string, zip: Uint8Array) {
  const target = fs.mkdtempSync(join(folder, 'export-'));
  fs.writeFileSync(`${target}.zip`, zip);
  execFileSync('unzip', ['-q', `${target}.zip`, '-d', target], { env });
  expect(git(target, 'fsck', '--full', '--strict', '--no-dangling')).toBe('');
  return target;
}

test('isomorphic-git clones, commits and pushes, and real git accepts the export', async () => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'qvfs-git-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const site = await serve({ page: new URL('./git.page.ts', import.meta.url), routes: makeOrigin(folder) });
  onTestFinished(() => site.stop());
  const browser = await launch();
  onTestFinished(() => browser.close());
  const tab = await browser.open<typeof Page>(site, '/');

  await tab.call.clone(`${site.url}/origin.git`);
  expect(await tab.call.changedFiles()).toEqual([]);

  const [secondBefore, secondAfter] = await tab.call.editWithinOneInstant('digit');
  expect(secondAfter).toBe(secondBefore);
  expect(await tab.call.status('digit')).toBe('*modified');

  await tab.call.edit();
  const changed = ['README.md', '__proto__/constructor', '__proto__/toString', 'digit', 'new-link', 'new.sh'];
  expect(await tab.call.changedFiles()).toEqual(changed);
  const atOnce = await tab.call.commitAndZip('Edit');

  await tab.page.reload();
  expect(await tab.call.log()).toEqual(['Edit', 'Add a digit', 'Start']);
  expect(await tab.call.changedFiles()).toEqual([]);
  for (const zip of [atOnce, await tab.call.zip()]) {
    const copy = unpackAndCheck(folder, zip);
    // isomorphic-git turns these off in every repository, which would hide wrong modes and links.
    expect(git(copy, '-c', 'core.filemode=true', '-c', 'core.symlinks=true', 'status', '--porcelain')).toBe('');
    expect(git(copy, 'log', '--format=%s')).toBe('Edit\nAdd a digit\nStart\n');
    const modes = git(copy, 'ls-files', '--format=%(objectmode) %(path)', '*.sh', '*link', '__proto__');
    expect(modes).toBe('100644 __proto__/toString\n120000 link\n120000 new-link\n100755 new.sh\n100755 run.sh\n');
    expect(fs.readlinkSync(join(copy, 'new-link'))).toBe('src/ä.txt');
  }

  expect(await tab.call.push()).toBe(true);
  expect(git(join(folder, 'origin.git'), 'show', 'main:digit')).toBe('1');

  // Exports taken while another tab commits: each is sound, and the history moves on between them.
  const writer = await browser.open<typeof Page>(site, '/');
  const writing = writer.call.keepCommitting();
  const heads = new Set<string>();
  const zips = [];
  while (zips.length < 4) {
    const { length } = await tab.call.log();
    await vi.waitFor(async () => expect((await tab.call.log()).length).toBeGreaterThan(length), 30_000);
    zips.push(await tab.call.zip());
  }
  await writer.call.stopCommitting();
  await writing;
  for (const zip of zips) heads.add(git(unpackAndCheck(folder, zip), 'rev-parse', 'HEAD'));
  expect(heads.size).toBe(4);
  expect([...tab.errors, ...writer.errors]).toEqual([]);
});
