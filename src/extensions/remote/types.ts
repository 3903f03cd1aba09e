/** Whatever `new Headers` takes. */
export type RemoteHeaders = ConstructorParameters<typeof Headers>[0];

export interface RemoteFolderOptions {
  /** For every request of this mount to the published folder. They are never stored. A function is asked each time. */
  headers?: RemoteHeaders | (() => RemoteHeaders);
  /** As for `fetch`. An update stores it, so that it holds in every tab. Default `'same-origin'`. */
  credentials?: 'omit' | 'same-origin' | 'include';
  /** For how many milliseconds the server may send nothing. Default 30,000; may be `Infinity`. */
  timeout?: number;
}

export interface UpdateOptions {
  /** Also brings back the files and folders of the release that the user has removed. Edited files still stay. */
  restore?: boolean;
  /** Stops the update with `ECANCELED`, unless it is being stored. Nothing has changed then. */
  signal?: AbortSignal;
}

/** What an update did, in the order of the paths. Paths start at the folder, with a slash. */
export interface UpdateResult {
  changes: RemoteChange[];
  conflicts: RemoteConflict[];
}

export interface RemoteChange {
  type: 'created' | 'changed' | 'removed';
  path: string;
  entryType: 'file' | 'directory';
}

/** A path that both the user and the release have changed. It stays as the user left it. */
export interface RemoteConflict {
  type: 'both-edited' | 'edited-and-removed' | 'file-and-folder';
  path: string;
}

export interface DownloadOptions {
  /** Called at the start, and whenever a piece has been stored. */
  onProgress?: (progress: DownloadProgress) => void;
  /** Stops the download with `ECANCELED`. What it has stored stays. */
  signal?: AbortSignal;
}

export interface DownloadProgress {
  /** The bytes of the chosen files that are on this device, with those that were before. */
  loaded: number;
  /** Their size. */
  total: number;
}

export interface RemoteStatus {
  /** The bytes that can be read without the server. */
  here: number;
  /** The size of the files. */
  total: number;
}

/** A stored folder that follows a published one. Its calls take paths that start at the folder, which is the default. */
export interface RemoteFolder {
  /** Fetches the index, and applies what has changed since the last release, as one transaction. It fetches no contents. */
  update(options?: UpdateOptions): Promise<UpdateResult>;
  /** Fetches and stores what is missing of these files and folders, for use without the server. */
  download(paths?: string | readonly string[], options?: DownloadOptions): Promise<void>;
  /** Lets go of the contents of those files at and below these paths that are as the release has them. */
  evict(paths?: string | readonly string[]): Promise<void>;
  status(paths?: string | readonly string[]): Promise<RemoteStatus>;
}
