import { mount, QDir } from 'qvfs';

const fs = await mount('workspace');

// Names and metadata are synchronous. Only contents need an await.
for (const note of new QDir('notes').entryInfoList(['*.md'], QDir.Files, QDir.Time)) {
  console.log(note.fileName(), await fs.readText(note.absoluteFilePath()));
}
