/** The folders above a relative path, outermost first. */
export function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1)) folders.push(path.slice(0, end));
  return folders;
}

/** Whether a filter takes a path and every folder above it. */
export function passes(filter: ((path: string) => boolean) | undefined, path: string): boolean {
  return !filter || [...foldersAbove(path), path].every((each) => filter(each));
}
