import { expect, test } from 'vitest';
import type { Tabs } from '../browser-suite.js';

export function describeFiles({ newName, openTab, closeTab, keepsBlobs }: Tabs) {
  test('a File is made without reading the stored Blobs, and outlives compaction in any tab and its mount', async () => {
    const name = newName();
    const [writer, holder] = [await openTab(name), await openTab()];
    await writer.call.writeRecording();
    await holder.call.open(name);
    const bytesRead = await holder.call.takeRecording();
    if (keepsBlobs()) expect(bytesRead).toBeLessThan(100_000);

    await writer.call.cutRecording();
    await holder.call.compact();
    await writer.call.compact();
    expect(await writer.call.storedBytes(name)).toBeLessThan(1e6);
    await holder.call.closeMounted();
    await closeTab(writer);
    expect(await holder.call.recordingIsWhole()).toBe(true);
  });
}
