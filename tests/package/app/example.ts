import { mount, QDir, QFile, QFileInfo, QResource } from 'qvfs';

/** The main job, from mounting to reading an icon out of a fetched bundle. */
export async function work() {
  const fs = await mount('my-app');
  const made: boolean = QDir.home().mkpath('notes');
  await fs.writeFile('/home/user/notes/a.md', '# hi');

  const names: string[] = new QDir('notes').entryList(['*.md'], QDir.Files, QDir.Time);
  const size: number = new QFileInfo('notes/a.md').size();

  const registered: boolean = await QResource.registerResource('/assets/icons.rcc');
  const icon = new QFile(':/icons/save.svg');
  const bytes: Uint8Array | undefined = icon.open(QFile.ReadOnly) ? await icon.readAll() : undefined;
  return { made, names, size, registered, icon: new TextDecoder().decode(bytes) };
}

/** What an earlier `work` left behind. */
export async function readBack(): Promise<string> {
  const fs = await mount('my-app');
  return fs.readText('/home/user/notes/a.md');
}
