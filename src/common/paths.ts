/** Puts one slash between a folder and a path below it, and cleans neither. An empty side gives the other. */
export function joinPath(folder: string, path: string): string {
  return !folder || !path || folder.endsWith('/') ? folder + path : `${folder}/${path}`;
}

/** Whether `path` is `folder` or below it. Both are absolute and clean. */
export function isWithin(path: string, folder: string): boolean {
  return folder === '/' || path === folder || path.startsWith(`${folder}/`);
}
