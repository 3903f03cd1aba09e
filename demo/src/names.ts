/** The name that the page and the service worker both mount. */
export const FILE_SYSTEM = 'workspace';

/** The URL, relative to the page, below which the service worker serves stored files. */
export const PREVIEW_FOLDER = 'files';
