export { remoteFolder } from './remote-folder.js';
export type {
  DownloadOptions,
  DownloadProgress,
  RemoteChange,
  RemoteConflict,
  RemoteFolder,
  RemoteFolderOptions,
  RemoteHeaders,
  RemoteStatus,
  UpdateOptions,
  UpdateResult,
} from './types.js';
