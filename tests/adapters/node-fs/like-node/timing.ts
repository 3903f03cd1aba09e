import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createScene, createSignal, fails, type Fs, type SetUp } from './scene.js';

/** A loop that has starved timers gives up here, so that the test fails and does not hang. */
const MAX_POLLS = 200_000;

export function testTiming(setUp: SetUp) {
  test.each([
    ['promises', (fs: Fs, path: string) => fs.promises.stat(path)],
    ['failing promises', (fs: Fs, path: string) => fs.promises.stat(`${path}/none`).catch(() => {})],
    ['callbacks', (fs: Fs, path: string) => promisify(fs.stat)(path)],
  ])('polling with %s lets a timer fire', async (_, poll) => {
    const { fs, root } = await createScene(setUp);
    let hasFired = false;
    setTimeout(() => (hasFired = true));
    for (let count = 0; !hasFired && count < MAX_POLLS; count++) await poll(fs, root);
    expect(hasFired).toBe(true);
  });

  test('a callback comes after the microtasks of its call', async () => {
    const { fs, root } = await createScene(setUp);
    const answered = createSignal();
    const called = vi.fn(answered.give);
    fs.access(root, called);
    for (let turn = 0; turn < 100; turn++) await Promise.resolve();
    expect(called).not.toHaveBeenCalled();
    await answered.until(() => called.mock.calls.length > 0);
    expect(called).toHaveBeenCalledExactlyOnceWith(null);
  });

  test('an abort right after writeFile keeps the new contents out', async () => {
    const { fs, at, text } = await createScene(setUp);
    const controller = new AbortController();
    const writing = fs.promises.writeFile(at('file'), 'new', { signal: controller.signal });
    controller.abort();
    await fails(writing, 'ABORT_ERR');
    expect(await text('file')).not.toBe('new');
  });

  test('watchFile reports a file that is missing, then made, then changed, and stops once', async () => {
    const { fs, at } = await createScene(setUp);
    const sizes: number[][] = [];
    const changed = createSignal();
    const watcher = fs.watchFile(at('new'), { interval: 5 }, (now, before) => {
      sizes.push([before.size, now.size]);
      changed.give();
    });
    onTestFinished(() => fs.unwatchFile(at('new')));
    const stopped = vi.fn();
    watcher.on('stop', stopped);
    const heard = (count: number) => changed.until(() => sizes.length >= count);
    await heard(1);
    fs.renameSync(at('file'), at('new'));
    await heard(2);
    fs.renameSync(at('dir/inner'), at('new'));
    await heard(3);
    fs.unwatchFile(at('new'));
    (watcher as unknown as { stop(): void }).stop();
    fs.unlinkSync(at('new'));
    // A watcher that starts now and has looked twice shows that the first would have looked too.
    const later = vi.fn(changed.give);
    fs.watchFile(at('later'), { interval: 5 }, later);
    onTestFinished(() => fs.unwatchFile(at('later')));
    await changed.until(() => later.mock.calls.length > 0);
    fs.mkdirSync(at('later'));
    await changed.until(() => later.mock.calls.length > 1);
    expect(sizes.map(String)).toEqual(['0,0', '0,10', '10,5']);
    expect(stopped).toHaveBeenCalledOnce();
  });
}
