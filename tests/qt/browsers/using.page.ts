import { mount, QFile, QFileSystemWatcher, QLockFile, QTemporaryDir, QTemporaryFile, QTextStream } from 'qvfs';

/** Whether each object is still in use, inside a `using` block and after it. */
export async function useEachClass() {
  const fs = await mount('using', { storage: 'memory' });
  await fs.writeFile('/a', 'one two');
  let states: () => boolean[];
  let inside: boolean[];
  let word: string;
  {
    using file = new QFile('/a');
    using temporaryFile = new QTemporaryFile();
    using folder = new QTemporaryDir();
    using watcher = new QFileSystemWatcher(['/a']);
    using lock = new QLockFile('/lock');
    file.open(QFile.ReadOnly);
    temporaryFile.open();
    await lock.lock();
    word = await new QTextStream(file).readWord();
    const paths = [temporaryFile.fileName(), folder.path()];
    states = () => [
      file.isOpen(),
      watcher.files().length > 0,
      lock.isLocked(),
      ...paths.map((path) => fs.exists(path)),
    ];
    inside = states();
  }
  return { word, inside, after: states() };
}
