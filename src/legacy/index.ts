export { Directory } from './directory.js';
export { FileInformation } from './file-information.js';
export { QFile } from './qfile.js';
export { QDir, QFileInfo } from './qt3.js';
