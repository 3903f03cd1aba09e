// Vite resolves only to files, so the ways in which an import can name a folder are followed here.

import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { createPathsMatcher, getTsconfig, parseTsconfig, type TsConfigResult } from 'get-tsconfig';
import { resolveExports, resolveImports, type PathConditions, type PathConditionsMap } from 'resolve-pkg-maps';
import type { Alias } from 'vite';
import { isWithin } from '../shared/is-within.js';

/** What the meaning of an import depends on, besides the importer. */
export interface ResolveSettings {
  readonly root: string;
  readonly publicDir: string;
  readonly aliases: readonly Alias[];
  /** For the `imports` and `exports` of a package.json. */
  readonly conditions: readonly string[];
}

interface Manifest {
  imports?: PathConditionsMap;
  exports?: PathConditions;
}

/** Finds the file or folder that an import names. If there is none, gives the likeliest place, for the error and the watcher. */
export function resolveInput(specifier: string, importer: string, settings: ResolveSettings): string {
  const unaliased = withWholeAlias(specifier, settings.aliases);
  let likeliest: string | undefined;
  for (const path of candidatesFor(unaliased, importer, settings)) {
    if (existsSync(path)) return resolve(path);
    if (!path.includes('node_modules')) likeliest ??= path;
  }
  return resolve(likeliest ?? join(settings.root, unaliased));
}

/** Vite has applied its aliases already, but the `?rcc` hides an alias that stands for the whole name. */
function withWholeAlias(specifier: string, aliases: readonly Alias[]): string {
  const isHidden = ({ find }: Alias): boolean =>
    typeof find === 'string' ? find === specifier : specifier.search(find) >= 0 && `${specifier}?rcc`.search(find) < 0;
  const alias = aliases.find(isHidden);
  return alias ? specifier.replace(alias.find, alias.replacement) : specifier;
}

function* candidatesFor(specifier: string, importer: string, settings: ResolveSettings): Generator<string> {
  if (/^\.\.?(\/|$)/.test(specifier)) {
    yield resolve(dirname(importer), specifier);
  } else if (isAbsolute(specifier)) {
    const [inRoot, asGiven] = [join(settings.root, specifier), specifier];
    yield* isWithin(settings.root, asGiven) ? [asGiven, inRoot] : [inRoot, asGiven];
    if (settings.publicDir) yield join(settings.publicDir, specifier);
  } else {
    if (specifier.startsWith('#')) yield* bySubpathImports(specifier, importer, settings.conditions);
    yield* byTsconfigPaths(specifier, importer);
    yield* inPackages(specifier, importer, settings.conditions);
    yield join(settings.root, specifier);
  }
}

function* bySubpathImports(specifier: string, importer: string, conditions: readonly string[]): Generator<string> {
  let folder = dirname(importer);
  while (!existsSync(join(folder, 'package.json')) && dirname(folder) !== folder) folder = dirname(folder);
  for (const target of orNone(() => resolveImports(manifestIn(folder).imports ?? {}, specifier, conditions))) {
    if (target.startsWith('./')) yield join(folder, target);
    else yield* inPackages(target, importer, conditions);
  }
}

function* inPackages(specifier: string, importer: string, conditions: readonly string[]): Generator<string> {
  const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)\/?(.*)$/.exec(specifier) ?? [];
  for (const modules of createRequire(importer).resolve.paths(specifier) ?? []) {
    const folder = join(modules, name);
    const exported = orNone(() => resolveExports(manifestIn(folder).exports ?? {}, subpath, conditions));
    // A package's main export is its code, whereas `name?rcc` means its folder.
    if (subpath) yield* exported.map((target) => join(folder, target));
    yield join(folder, subpath);
  }
}

/** Vite's templates keep their `paths` in a project that tsconfig.json only refers to. */
function byTsconfigPaths(specifier: string, importer: string): string[] {
  const pathsIn = (project: TsConfigResult): string[] => createPathsMatcher(project)?.(specifier) ?? [];
  return orNone(() => {
    const nearest = getTsconfig(dirname(importer)) ?? getTsconfig(dirname(importer), 'jsconfig.json');
    if (!nearest) return [];
    const referenced = (nearest.config.references ?? []).flatMap((reference) => {
      const place = resolve(dirname(nearest.path), reference.path);
      const path = place.endsWith('.json') ? place : join(place, 'tsconfig.json');
      return orNone(() => pathsIn({ path, config: parseTsconfig(path) }));
    });
    return [...pathsIn(nearest), ...referenced];
  });
}

function manifestIn(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trimStart()) as Manifest;
}

/** A missing or broken file, or a map without the name, only rules out one way to the folder. */
function orNone(find: () => string[]): string[] {
  try {
    return find();
  } catch {
    return [];
  }
}
