import { bindQt, type FileSystem, mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { connectFileSystem, shareFileSystem } from 'qvfs/port';
import { writeRcc } from 'qvfs/rcc';
import { versionsOf } from 'qvfs/versions';
import { createObjectUrl } from 'qvfs/web';
import { exportZip, importZip } from 'qvfs/zip';

async function withFile(options: object, use: (fs: FileSystem) => Promise<string> | string): Promise<string> {
  const name = `probe ${Math.random()}`;
  let fs = await mount(name, options);
  await fs.writeFile('/tmp/a', 'works');
  if (!('storage' in options)) fs = await fs.close().then(() => mount(name, options));
  return Promise.resolve(use(fs)).finally(() => fs.close());
}

const MEMORY = { storage: 'memory' };
const readNow = (fs: FileSystem) => new TextDecoder().decode(fs.readFileSync('/tmp/a'));

/** By the first cell of their row in the manual. Each gives 'works'. */
const PROBES: Record<string, () => Promise<string>> = {
  '`mount` on IndexedDB': () => withFile({}, (fs) => fs.readText('/tmp/a')),
  '`mount` in memory': () => withFile(MEMORY, readNow),
  'Synchronous reads of stored files, after `preload`': () =>
    withFile({}, (fs) => fs.preload('/tmp').then(() => readNow(fs))),
  'Synchronous reads of any stored file, with `syncReads`': () => withFile({ syncReads: true }, readNow),
  'The Qt classes, resources, `qvfs/fs` and `qvfs/zip`': () =>
    withFile(MEMORY, async (fs) => {
      const { QFile, QResource } = bindQt(fs);
      QResource.registerResourceData(writeRcc([{ path: '/r', data: 'works' }]));
      fs.mkdir('/from');
      fs.writeFileSync('/from/r', new QResource(':/r').uncompressedData());
      QFile.rename('/from/r', '/from/s');
      await importZip(fs, exportZip(fs, '/from'), '/to');
      return createNodeFs(fs).promises.readFile('/to/s', 'utf8');
    }),
  '`qvfs/port`, as host or guest': () =>
    withFile(MEMORY, async (fs) => {
      const { port1, port2 } = new MessageChannel();
      const share = shareFileSystem(fs.sandbox('/tmp'), port1);
      const guest = await connectFileSystem(port2);
      return guest.readText('/a').finally(() => guest.close().then(share.close));
    }),
  '`qvfs/versions`, on a mount of its own': () =>
    withFile(MEMORY, async (fs) => {
      const versions = versionsOf(fs, '/tmp');
      const { id } = await versions.save();
      fs.remove('/tmp/a');
      await versions.restore(id);
      return fs.readText('/tmp/a');
    }),
  '`createObjectUrl`': () =>
    withFile(MEMORY, async (fs) => (await fetch(await createObjectUrl('/tmp/a', { qt: bindQt(fs) }))).text()),
};

export async function probe(): Promise<Record<string, string>> {
  const answers: Record<string, string> = {};
  for (const [row, run] of Object.entries(PROBES)) answers[row] = await run().catch((error) => String(error));
  return answers;
}
