import { bindQt, type FileSystem, QDir } from 'qvfs';
import sampleUrl from '../sample?rcc';

/** Gives a new workspace the sample files. It downloads before it writes, and `fs` may be a transaction. */
export async function seed(fs: FileSystem): Promise<void> {
  // A binding does not see the page's resources.
  const { loadResource, copyResource } = bindQt(fs);
  await loadResource(sampleUrl, '/sample');
  await copyResource(':/sample', QDir.homePath());
}
