import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { launch, serve } from '../../support/browser.js';
import type * as Page from './git.page.js';

const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1', LC_ALL: 'C.UTF-8' };

/** What git printed on either stream, so that a warning counts too. */
function git(cwd: string, ...args: string[]) {
  const { status, stdout, stderr, error } = spawnSync('git', args, { cwd, env, encoding: 'utf8' });
  expect(status, error?.message ?? stdout + stderr).toBe(0);
  return stdout + stderr;
}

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
  git(source, 'init', '--initial-branch=main');
  git(source, 'add', '.');
  git(source, '-c', 'user.name=Ada', '-c', 'user.email=ada@example.com', 'commit', '-m', 'Start');
  git(folder, 'clone', '--bare', '--config', 'http.receivepack=true', source, 'origin.git');
}

/** Answers as a web server would, by running `git http-backend` as a CGI program. */
const backend = (folder: string) => async (request: IncomingMessage, response: ServerResponse) => {
  const url = new URL(request.url!, 'http://localhost');
  const output = execFileSync('git', ['http-backend'], {
    input: await buffer(request),
    maxBuffer: Infinity,
    env: {
      ...env,
      GIT_PROJECT_ROOT: folder,
      GIT_HTTP_EXPORT_ALL: '1',
      REQUEST_METHOD: request.method,
      PATH_INFO: url.pathname,
      QUERY_STRING: url.search.slice(1),
      CONTENT_TYPE: request.headers['content-type'],
    },
  });
  const end = output.indexOf('\r\n\r\n');
  const headers = output.toString('latin1', 0, end).split('\r\n');
  response.writeHead(200, Object.fromEntries(headers.map((line) => line.split(': ')))).end(output.subarray(end + 4));
};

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
  makeOrigin(folder);
  const endpoints = ['info/refs', 'git-upload-pack', 'git-receive-pack'];
  const site = await serve({
    page: new URL('./git.page.ts', import.meta.url),
    routes: Object.fromEntries(endpoints.map((path) => [`/origin.git/${path}`, backend(folder)])),
  });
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
