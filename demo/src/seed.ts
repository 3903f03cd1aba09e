import { bindQt, type FileSystem, QDir } from 'qvfs';
import sampleUrl from '../sample?rcc';

/** Gives a new workspace the sample files. `mount` runs it as one transaction, again if it was cut short. */
export async function seed(fs: FileSystem): Promise<void> {
  // A binding does not see the page's resources.
  const { loadResource, copyResource } = bindQt(fs);
  await loadResource(sampleUrl, '/sample');
  await copyResource(':/sample', QDir.homePath());
}
