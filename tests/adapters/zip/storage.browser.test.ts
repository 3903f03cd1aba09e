import { createHash, randomBytes } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../../support/browser.js';
import { makeZip } from './archives.js';
import type * as Page from './storage.page.js';

test('on IndexedDB an import is whole or absent, through a broken download, an abort and a kill', async () => {
  const data = randomBytes(6 << 20);
  const zip = makeZip([
    { name: 'first', data: 'small' },
    { name: 'large', data },
  ]);
  const site = await serve({
    page: new URL('./storage.page.ts', import.meta.url),
    routes: {
      '/a.zip': zip,
      '/cut.zip': (_, response) =>
        response
          .writeHead(200, { 'content-length': zip.length })
          .write(zip.subarray(0, 9999), () => response.socket!.end()),
    },
  });
  onTestFinished(() => site.stop());
  const browser = await launch();
  onTestFinished(() => browser.close());

  const { call } = await browser.open<typeof Page>(site);
  await expect(call.importUrl('/cut.zip', '/tmp/cut')).rejects.toMatchObject({ code: 'EIO' });
  await expect(call.importUrl('/a.zip', '/tmp/big', { maxBytes: 1000 })).rejects.toMatchObject({ code: 'EFBIG' });
  await expect(call.importUrl('/a.zip', '/tmp/abort', { abortAt: 3e6 })).rejects.toMatchObject({ code: 'ECANCELED' });
  await call.importUrl('/a.zip', '/tmp/whole');
  await call.copyThroughZip('/tmp/whole', '/home/copy');
  await call.importHalf('/a.zip', '/tmp/killed');

  await browser.restart({ kill: true });
  const again = (await browser.open<typeof Page>(site)).call;
  expect(await again.state()).toEqual({ names: ['whole'], problems: [] });
  expect(await again.digest('/home/copy/large')).toEqual(new Uint8Array(createHash('sha256').update(data).digest()));
});
