import type { ResolvedBuildOptions } from 'vite';

/** What an import asks for with Vite's `?inline` and `?no-inline`. */
export type Inlining = 'inline' | 'no-inline' | 'auto';

/** An import that asks for a bundle. */
export interface BundleImport {
  /** The .qrc or folder, as the import spells it. */
  readonly specifier: string;
  readonly isQrc: boolean;
  readonly inlining: Inlining;
}

/** Vite's default for `build.assetsInlineLimit`. */
const DEFAULT_INLINE_LIMIT = 4096;

/** Takes an import apart. As for any file, `app.qrc?raw` and `app.qrc?url` mean the XML itself, and are left to Vite. */
export function parseBundleImport(source: string): BundleImport | undefined {
  if (!/\.qrc|rcc/i.test(source) || source.startsWith('\0')) return undefined;
  const [specifier = '', search] = source.split('?');
  const query = new URLSearchParams(search?.toLowerCase());
  const isQrc = /\.qrc$/i.test(specifier);
  if (!query.has('rcc') && (!isQrc || query.has('raw') || query.has('url'))) return undefined;
  return { specifier, isQrc, inlining: query.has('no-inline') ? 'no-inline' : query.has('inline') ? 'inline' : 'auto' };
}

/**
 * Whether a build puts a bundle into the code as a `data:` URL. These are Vite's rules for assets, except that its
 * default limit does not count: a bundle should not change its kind of URL just because it is small for now.
 */
export function isInlined(inlining: Inlining, file: string, bytes: Buffer, build: ResolvedBuildOptions): boolean {
  if (inlining !== 'auto') return inlining === 'inline';
  if (build.lib) return true;
  const limit = build.assetsInlineLimit;
  if (typeof limit === 'function') return limit(file, bytes) ?? false;
  return Number(limit) !== DEFAULT_INLINE_LIMIT && bytes.length < Number(limit);
}
