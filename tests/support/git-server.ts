import { execFileSync, spawnSync } from 'node:child_process';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect } from 'vitest';
import type { Route } from './site.js';

export const env = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  LC_ALL: 'C.UTF-8',
};

/** What git printed on either stream, so that a warning counts too. */
export function git(cwd: string, ...args: string[]) {
  const { status, stdout, stderr, error } = spawnSync('git', args, { cwd, env, encoding: 'utf8' });
  expect(status, error?.message ?? stdout + stderr).toBe(0);
  return stdout + stderr;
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

/** Commits `source` in a folder, clones it to `origin.git` beside it, and gives the routes that serve that. */
export function publishSource(folder: string): Record<string, Route> {
  const source = join(folder, 'source');
  git(source, 'init', '--initial-branch=main');
  git(source, 'add', '.');
  git(source, '-c', 'user.name=Ada', '-c', 'user.email=ada@example.com', 'commit', '-m', 'Start');
  git(folder, 'clone', '--bare', '--config', 'http.receivepack=true', source, 'origin.git');
  const endpoints = ['info/refs', 'git-upload-pack', 'git-receive-pack'];
  return Object.fromEntries(endpoints.map((path) => [`/origin.git/${path}`, backend(folder)]));
}
