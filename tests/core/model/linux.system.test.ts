// A system test because the model is the running kernel, and only Linux gives the error codes that qvfs promises.
// QVFS_LONG=1 runs many more sequences; QVFS_SEED picks other ones.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { expect, onTestFinished, test } from 'vitest';
import { createPerformer, unlockAndDescribe } from './perform.js';
import { LINK_CHAIN, SET_UP, steps, type Step } from './steps.js';

const LONG = process.env.QVFS_LONG === '1';
const SEED = Number(process.env.QVFS_SEED ?? 1);

interface Answers {
  /** `null` for a step that was not run. */
  outcomes: ({ code?: string; value?: unknown } | null)[];
  tree: unknown;
}

async function startRealDirectory() {
  const child = fork(new URL('./real-directory.js', import.meta.url), { execArgv: [] });
  const exited = once(child, 'exit');
  const died = exited.then(() => Promise.reject(new Error('The process with the real directory ended')));
  const reply = async () => (await Promise.race([once(child, 'message'), died]))[0];
  onTestFinished(async () => {
    child.disconnect();
    await exited;
  });
  const { root, uid } = await reply();
  expect(uid).not.toBe(0);
  return { root: root as string, run: (all: Step[]): Promise<Answers> => (child.send(all), reply()) };
}

/** Node stops half way through these, where qvfs changes nothing, so the trees may differ afterwards. */
const isPartial = ({ args }: Step, code?: string) => code && (args[1] as { recursive?: boolean })?.recursive;

test('random calls give what they give on Linux', { timeout: LONG ? 3_600_000 : 110_000 }, async () => {
  expect(process.platform).toBe('linux');
  const real = await startRealDirectory();
  const succeeded = new Set<string>();
  const codes = new Set<string>();

  async function compare(sequence: Step[], viaCallback: boolean) {
    const all = [...SET_UP, ...sequence];
    const { outcomes, tree } = await real.run(all);
    const core = await mount('model', { storage: 'memory' });
    try {
      core.mkdir(real.root, { recursive: true });
      await core.preload('/');
      const fs = createNodeFs(core);
      const { perform } = createPerformer(fs, real.root);
      for (const [index, step] of all.entries()) {
        const expected = outcomes[index];
        if (!expected) continue;
        expect(await perform(step, viaCallback), JSON.stringify(step)).toEqual(expected);
        if (expected.code) codes.add(expected.code);
        else if (expected.value !== 'not open') succeeded.add(step.call);
        if (isPartial(step, expected.code)) return;
      }
      expect(unlockAndDescribe(fs, real.root)).toEqual(tree);
      await core.flush();
      expect(await core.check()).toEqual([]);
    } finally {
      await core.close();
    }
  }

  await fc.assert(fc.asyncProperty(fc.array(steps, { maxLength: 80, size: 'max' }), fc.boolean(), compare), {
    seed: SEED,
    numRuns: LONG ? 10_000 : 400,
    examples: [[LINK_CHAIN, false]],
  });

  // A generator that only ever missed would prove nothing.
  expect([...succeeded].sort()).toEqual(
    [...new Set(fc.sample(steps, { seed: 1, numRuns: 2000 }).map(({ call }) => call))].sort(),
  );
  expect([...codes].sort().join(' ')).toBe(
    'EACCES EBADF EBUSY EEXIST EINVAL EISDIR ELOOP ENAMETOOLONG ENOENT ENOTDIR ENOTEMPTY ERR_FS_EISDIR',
  );
});
