// A static host that is far away: it answers late, without Range support or compression.
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { piecePath } from '../../src/extensions/remote/format/release.js';
import { publishSources } from '../../src/tools/publish/publish.js';
import type { Source } from '../../src/tools/publish/sources.js';
import type { Site } from '../../tests/support/browser.js';
import { contentsOf, FILE_SETS, filesOf, type SetName } from './file-sets.js';

export const DELAY_MS = 50;

export class Host {
  /** Of the answers so far. */
  readonly sent = { requests: 0, bytes: 0 };
  isOnline = true;

  constructor(
    private readonly site: Site,
    private readonly folder: string,
    private readonly shrink: number,
  ) {}

  /** Serves a set as `qvfs publish` writes it, and gives its index. */
  publish(name: SetName): Buffer {
    const [set, output] = [FILE_SETS[name], join(this.folder, name)];
    const files = filesOf(set, this.shrink).map((file): Source => {
      const open = () => {
        const bytes = contentsOf(set, file);
        return (offset: number, length: number) => bytes.subarray(offset, offset + length);
      };
      return { type: 'file', path: set.pathOf(file), size: set.sizeOf(file), stamp: 0, open };
    });
    const folders = [...new Set(files.map(({ path }) => posix.dirname(path)))].filter((path) => path !== '/');
    const sources = [...folders.map((path): Source => ({ type: 'directory', path })), ...files];
    sources.sort((a, b) => (a.path < b.path ? -1 : 1));
    const { release } = publishSources(name, sources, output, {});
    for (const path of ['index.json', ...release.pieces.map(({ hash }) => piecePath(hash))]) {
      this.#serve(`/${name}/${path}`, () => readFile(join(output, path)));
    }
    return readFileSync(join(output, 'index.json'));
  }

  /** Serves each file of a set at a URL of its own. */
  servePlain(name: SetName): void {
    const set = FILE_SETS[name];
    for (const file of filesOf(set, this.shrink)) {
      this.#serve(`/plain${set.pathOf(file)}`, async () => contentsOf(set, file));
    }
  }

  #serve(path: string, read: () => Promise<Uint8Array>): void {
    this.site.routes.set(path, async (_, response) => {
      if (!this.isOnline) return response.destroy();
      const [bytes] = await Promise.all([read(), sleep(DELAY_MS)]);
      this.sent.requests++;
      this.sent.bytes += bytes.length;
      response.end(bytes);
    });
  }
}
