import { bindQt, mount, type FsError, type FileSystem } from 'qvfs';
import { replayOn, type Trees } from './replay-on.js';

let count = 0;

/** A case spends most of its time waiting for storage, so several run side by side. */
async function replayInLanes(lanes: number, open: () => Promise<FileSystem>, cases: object[], trees: Trees) {
  const shares = Array.from({ length: lanes }, (_, lane) => cases.filter((_, index) => index % lanes === lane));
  const results = await Promise.all(shares.map((share) => replayOn(open, share, trees)));
  return {
    checked: results.reduce((sum, { checked }) => sum + checked, 0),
    failures: results.flatMap(({ failures }) => failures),
  };
}

export function replayInDatabases(cases: object[], trees: Trees) {
  return replayInLanes(8, () => mount(`case-${count++}`), cases, trees);
}

/** Far quicker than a database for each case, because the cases share commits. */
export async function replayInSandboxes(cases: object[], trees: Trees, preload = false) {
  const fs = await mount(`cases-${count++}`);
  if (preload) await fs.preload('/');
  const open = async () => {
    const root = `/case-${count++}`;
    for (const folder of ['home/user', 'tmp']) fs.mkdir(`${root}/${folder}`, { recursive: true });
    return fs.sandbox(root);
  };
  const result = await replayInLanes(128, open, cases, trees);
  await fs.close();
  return result;
}

export async function readWithoutPreload() {
  const first = await mount('not-preloaded');
  await first.writeFile('/f', 'one\ntwo\n');
  await first.close();
  const fs = await mount('not-preloaded');
  const { QFile } = bindQt(fs);
  const file = new QFile('/f');
  file.open(QFile.ReadOnly);
  const codes = [() => file.readSync(2), () => file.readLineSync(), () => file.readTextSync()].map((read) => {
    try {
      return read();
    } catch (error) {
      return (error as FsError).code;
    }
  });
  const answers = [...codes, file.pos(), await file.readText()];
  await fs.close();
  return answers;
}
