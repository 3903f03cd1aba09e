import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';

/** Matches the imports that ask for a bundle. Vite adds `?import` to those that it sends to a browser. */
export const BUNDLE_IMPORT = /(?<=\.qrc)(?:\?import)?$|\?rcc$/i;

/** Finds the file or folder that an import names. Vite's own resolver would not give a folder. */
export function resolveInput(specifier: string, importer: string, root: string): string {
  if (/^\.\.?(\/|$)/.test(specifier)) return resolve(dirname(importer), specifier);
  const candidates = isAbsolute(specifier)
    ? [join(root, specifier), specifier]
    : (createRequire(importer).resolve.paths(specifier) ?? []).map((folder) => join(folder, specifier));
  return resolve(candidates.find((path) => existsSync(path)) ?? join(root, specifier));
}

/** Whether a path is the folder or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
