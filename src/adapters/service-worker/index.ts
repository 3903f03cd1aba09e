export { type FileServer, serveFiles, type ServeFilesOptions } from './serve-files.js';
