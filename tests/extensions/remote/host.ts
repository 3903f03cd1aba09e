import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import type { FileSystem } from 'qvfs';
import { remoteFolder, type RemoteFolderOptions } from 'qvfs/remote';
import { onTestFinished } from 'vitest';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import type { VolumeOptions } from '../../../src/storage/volume.js';
import { serve, type Site } from '../../support/site.js';
import { open } from '../../storage/stores.js';
import { type Files, releaseOf } from './releases.js';

type Fault = (response: ServerResponse, bytes: Uint8Array) => unknown;

export const OFFLINE: Fault = (response) => response.destroy();

/** A static host with a published folder at `/assets/`. */
export class Host {
  /** Answers in its place. */
  fault: Fault | undefined;
  readonly headers: IncomingHttpHeaders[] = [];

  constructor(readonly site: Site) {}

  get index() {
    return `${this.site.url}/assets/index.json`;
  }

  /** The pieces of earlier releases are dropped. */
  publish(files: Files, pieceBytes = 1000, folder = '/assets/') {
    const { routes } = this.site;
    for (const path of routes.keys()) if (path.startsWith(folder)) routes.delete(path);
    for (const [path, bytes] of releaseOf(files, pieceBytes)) {
      routes.set(folder + path, (request, response) => {
        this.headers.push(request.headers);
        if (this.fault) this.fault(response, bytes);
        else response.end(bytes);
      });
    }
  }

  /** How many pieces have been asked for since the last call. */
  takeCount() {
    return this.site.requests.splice(0).filter((path) => path.includes('/pieces/')).length;
  }

  folderIn(fs: FileSystem, options?: RemoteFolderOptions) {
    return remoteFolder(fs, '/assets', this.index, options);
  }
}

export async function newHost(options: Parameters<typeof serve>[0] = {}) {
  const site = await serve(options);
  onTestFinished(() => site.stop());
  return new Host(site);
}

/** A tab whose `/assets` has just been updated. `newTab` opens others, which have nothing in their caches. */
export async function updated(files: Files, pieceBytes?: number, store = new MemoryStore()) {
  const host = await newHost();
  host.publish(files, pieceBytes);
  const newTab = async (options?: Partial<VolumeOptions>) => {
    const tab = await open(store, options);
    onTestFinished(() => tab.close().catch(() => undefined));
    return tab;
  };
  const fs = await newTab();
  const assets = host.folderIn(fs);
  return { host, store, fs, assets, newTab, first: await assets.update() };
}

/** Text of which no two parts are alike. */
export function textOf(name: string, size: number) {
  let text = '';
  for (let count = 0; text.length < size; count++) text += `${name}${count} `;
  return text.slice(0, size);
}

export async function textsIn(fs: FileSystem, folder = '/assets') {
  const texts: Record<string, string> = {};
  for (const { name, type } of fs.list(folder)) {
    if (type === 'file') texts[`/${name}`] = await fs.readText(`${folder}/${name}`);
    const below = type === 'directory' ? await textsIn(fs, `${folder}/${name}`) : {};
    for (const [path, text] of Object.entries(below)) texts[`/${name}${path}`] = text;
  }
  return texts;
}
