import { expect, test } from 'vitest';
import type { Remote } from '../../support/browser.js';
import { LONG_RUN } from '../helpers.js';
import type { User } from './user.js';

export const QUOTA = 12e6;

export interface DiskTab {
  readonly user: Remote<User>;
  /** Leaves without closing, and mounts again. */
  reload(): Promise<void>;
}

/** A new, empty disk with that quota. */
export interface Disk {
  openTab(): Promise<DiskTab>;
  usage(): Promise<number>;
}

export interface DiskTraits {
  /** How far the usage moves by itself. */
  readonly slack: number;
  /** How often a write may be tried after a removal, where the room comes back on the browser's own time. */
  readonly tries?: number;
  /** Whether it frees Blobs on its own time, which a busy machine can stretch beyond what qvfs waits. */
  readonly freesLate?: boolean;
}

export function describeFullDisk(newDisk: () => Promise<Disk>, { slack, tries = 1, freesLate }: DiskTraits) {
  const openTab = async () => (await newDisk()).openTab();

  async function expectRoom(user: Remote<User>, size: number) {
    let code = 'ENOSPC';
    for (let tried = 0; tried < tries && code === 'ENOSPC'; tried++) code = await user.write('/new', size);
    expect(code, `a write of ${size} bytes`).toBe('ok');
  }

  const longIfLate = test.skipIf(freesLate && !LONG_RUN);

  longIfLate('versions that fill it can be removed and pruned, again and again, also after a reload', async () => {
    const { user, reload } = await openTab();
    expect(await user.writeProject(4000, 1000)).toBe('ok');
    for (let round = 0; round < 3; round++) {
      expect(await user.fillWithVersions(4000, 1000, round)).toBe('ENOSPC');
      if (round === 1) await reload();
      expect([await user.removeOldest(), await user.prune(1)], `round ${round}`).toEqual(['ok', 'ok']);
      if (round === 2) await reload();
      await expectRoom(user, 500_000);
      expect([await user.save(), await user.remove('/new')], `round ${round}`).toEqual(['ok', 'ok']);
    }
    expect([await user.wrongIn('/project', 1000), await user.check()]).toEqual([[], []]);
  });

  test.each([
    ['large files that have been read', 1 << 20],
    ['small files that were saved singly', 40_000],
  ])('removing %s makes room', async (_, size) => {
    const { user, reload } = await openTab();
    expect(await user.fillWithFiles('/files', size)).toBe('ENOSPC');
    await reload();
    expect([await user.wrongIn('/files', size), await user.removeSingly('/files', 2)]).toEqual([[], 'ok']);
    await expectRoom(user, 2 << 20);
    expect([await user.wrongIn('/files', size), await user.check()]).toEqual([[], []]);
  });

  test('removing files that another tab has read makes room', async () => {
    const disk = await newDisk();
    const { user } = await disk.openTab();
    expect(await user.fillWithFiles('/files', 1 << 20)).toBe('ENOSPC');
    const reader = await disk.openTab();
    expect([await reader.user.wrongIn('/files', 1 << 20), await user.remove('/files')]).toEqual([[], 'ok']);
    await expectRoom(user, 4 << 20);
  });

  test.each([
    ['half', 2, 'a write'],
    ['half', 2, 'compact()'],
    ['a fifth', 5, 'a write'],
  ])('removing %s of the files in a pack (every %i) makes room, at %s', async (_, every, occasion) => {
    const { user } = await openTab();
    expect([await user.writeProject(100, 25_000), await user.fillToTheBrim('/fill')]).toEqual(['ok', 'ENOSPC']);
    expect(await user.removeSingly('/project', every)).toBe('ok');
    if (occasion === 'compact()') expect(await user.compact()).toBe('ok');
    await expectRoom(user, 1e6 / every);
    expect([await user.wrongIn('/project', 25_000), await user.check()]).toEqual([[], []]);
  });

  test('a folder with more names than the least reserve can log is removed at once', async () => {
    const { user } = await openTab();
    expect([await user.writeEmptyFiles(25_000), await user.fillToTheBrim('/fill')]).toEqual(['ok', 'ENOSPC']);
    expect([await user.remove('/project'), await user.remove('/fill')]).toEqual(['ok', 'ok']);
    await expectRoom(user, 2 << 20);
  });

  test('removals that free nothing, renames and new names leave room to prune, whichever tab makes them', async () => {
    const disk = await newDisk();
    const [{ user }, other] = [await disk.openTab(), await disk.openTab()];
    expect([await user.writeProject(500, 6000), await user.save()]).toEqual(['ok', 'ok']);
    expect(await other.user.fillToTheBrim('/fill')).toBe('ENOSPC');
    expect([await user.removeSingly('/project', 1), await user.rename('/fill', '/filled')]).toEqual(['ok', 'ok']);
    expect(await other.user.fillToTheBrim('/more')).toBe('ENOSPC');
    expect(await other.user.fillWithNames('/names')).toBe('ENOSPC');
    expect(await user.prune(0)).toBe('ok');
    await expectRoom(user, 1e6);
  });

  test('a removal is stored although what follows it in the same commit does not fit', async () => {
    const { user } = await openTab();
    expect([await user.write('/small', 10), await user.fillToTheBrim('/fill')]).toEqual(['ok', 'ENOSPC']);
    expect(await user.removeThenMakeFolders('/small')).toBe(false);
  });

  test('refused writes and saves use up no room', async () => {
    const disk = await newDisk();
    const { user } = await disk.openTab();
    expect([await user.writeProject(2000, 500), await user.fillToTheBrim('/fill')]).toEqual(['ok', 'ENOSPC']);
    const before = await disk.usage();
    for (let round = 0; round < 3; round++) {
      const codes = [await user.write('/new', 55_000), await user.write('/new', 5e6), await user.save()];
      expect(codes).toEqual(['ENOSPC', 'ENOSPC', 'ENOSPC']);
    }
    expect(await disk.usage()).toBeLessThanOrEqual(before + slack);
  });
}
