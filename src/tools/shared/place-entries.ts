import { posix } from 'node:path';

/** As an entry of `readRcc`. */
type Placeable = { readonly path: string } & ({ type: 'directory' } | { type: 'file'; readonly locale: string });

/**
 * Gives every entry of a bundle a path of its own in a plain folder, where the German variant of `a.txt` is `a@de.txt`.
 * The directories come first, in their given order.
 */
export function placeEntries<Entry extends Placeable>(
  entries: readonly Entry[],
  warn: (message: string) => void,
): Map<string, Entry> {
  const places = new Map(entries.filter(({ type }) => type === 'directory').map((entry) => [entry.path, entry]));
  const files = entries.filter((entry): entry is Entry & { type: 'file'; locale: string } => entry.type === 'file');
  for (const file of files.sort((a, b) => Number(a.locale !== 'C') - Number(b.locale !== 'C'))) {
    const wanted = file.locale === 'C' ? file.path : tagged(file.path, file.locale || 'unknown');
    let path = wanted;
    for (let attempt = 2; places.has(path); attempt++) path = tagged(wanted, String(attempt));
    if (path !== wanted) warn(`:${file.path}: its name is taken, so it is unpacked as ${path.slice(1)}`);
    places.set(path, file);
  }
  return places;
}

function tagged(path: string, tag: string): string {
  const extension = posix.extname(path);
  return `${path.slice(0, path.length - extension.length)}@${tag}${extension}`;
}
