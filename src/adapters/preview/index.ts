export { openPreview, type OpenPreviewOptions, type Preview } from './open-preview.js';
export { servePreview, type ServePreviewOptions } from './serve-preview.js';
