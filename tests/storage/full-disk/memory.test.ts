import { afterEach, beforeEach, vi } from 'vitest';
import type { Remote } from '../../support/browser.js';
import { open } from '../stores.js';
import { QuotaStore } from './quota-store.js';
import { describeFullDisk, QUOTA } from './suite.js';
import { type User, userOf } from './user.js';

// No tidying up when idle, so that every run is the same.
beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

describeFullDisk(
  async () => {
    const store = new QuotaStore(QUOTA);
    return {
      usage: async () => store.usage,
      async openTab() {
        let fs = await open(store);
        return { user: userOf(() => fs) as Remote<User>, reload: async () => void (fs = await open(store)) };
      },
    };
  },
  { slack: 0 },
);
