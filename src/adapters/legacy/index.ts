export { Directory } from './directory.js';
export { FileInformation } from './file-information.js';
export { QDir, QFileInfo } from './qt3.js';
