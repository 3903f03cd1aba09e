import { bindQt, type FileSystem, QDir } from 'qvfs';

/** Gives a new workspace the sample files, which must be loaded at `:/sample`. */
export function seed(fs: FileSystem): Promise<void> {
  return bindQt(fs).copyResource(':/sample', QDir.homePath());
}
