import type { Page } from 'playwright-core';

/** Drops files and folders from the disk onto a page, as the desktop would. */
export async function drop(page: Page, files: string[], at = { x: 50, y: 50 }): Promise<void> {
  const session = await page.context().newCDPSession(page);
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
    await session.send('Input.dispatchDragEvent', { type, ...at, data: { items: [], files, dragOperationsMask: 1 } });
  }
  await session.detach();
}
