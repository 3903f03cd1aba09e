// Shows that the simulation can fail. It puts one fault at a time into the source, in memory, and expects a seed to find it.
import { createVitest } from 'vitest/node';

const SIMULATION = 'tests/storage/simulation/simulation.test.ts';

/** Each replaces a text that occurs once in a file below `src`. Some name the actors that can notice it. */
const FAULTS = {
  'a group is replayed call by call': [
    'core/steps/group.ts',
    "if (kind === 'answered' && step.isMoot?.()) return false;",
    "if (kind === 'answered') return rescueStep(editor, step) !== undefined;",
  ],
  'a transaction writes back a time that it did not check': ['core/tree/overlay.ts', 'read.atime === now.atime &&', ''],
  'a leaving page writes no will': ['storage/will/testator.ts', 'this.#isLeaving = true;', 'return;'],
  'a will is stored although the log has it': [
    'core/steps/queue.ts',
    'return number > 0 && ',
    'return false && ',
    'tokens',
  ],
  'a sweep does not spare what a stalled tab reads': ['storage/tabs/lease.ts', 'born <= horizon || ', '', 'readers'],
  'a snapshot does not pin its contents': ['core/views/snapshot.ts', 'frozen.savedContents()', '[]', 'readers'],
  'check() blames contents that were compacted meanwhile': [
    'storage/maintenance/check.ts',
    'const { tree } = await store.load(openImage);',
    'const tree = firstTree;',
    'readers',
  ],
  'revisions count by one': ['core/tree/ids.ts', 'const floor =', 'return previous + 1; const floor ='],
  'ids are handed out in order': [
    'core/tree/editor.ts',
    'let id = ids.get(name);',
    'let id = ids.get((name = String(this.#unfinished.length)));',
  ],
  'a late will replaces what it has not seen': [
    'core/tree/editor.ts',
    'if (isBinding && ',
    'if (false && ',
    'lateSaves',
  ],
  'a snapshot preloads the live files': ['core/contents/preloading.ts', 'view.isLive ?', 'true ?', 'readers'],
  'rescued bytes leave their sandbox': [
    'core/operations/lost-and-found.ts',
    "call.find('never', '/')",
    "{ dir: 0, name: '/', entry: editor.get(0, '/') }",
  ],
  'rescued bytes ignore the quota': [
    'core/steps/command-step.ts',
    'withinLimits(this.call, this.quotas, () => this.keepBytes())',
    'this.keepBytes()',
    'sandboxes',
  ],
};

/** The first seed that fails, if any does. */
async function seedThatFinds([file, text, replacement, actors]) {
  let isInPlace = false;
  const transform = (code, id) => {
    if (!id.endsWith(`/src/${file}`)) return undefined;
    isInPlace = code.split(text).length === 2;
    return code.replace(text, replacement);
  };
  const env = { QVFS_SEEDS: '500', ...(actors && { QVFS_ACTORS: actors }) };
  const options = {
    env,
    config: false,
    watch: false,
    include: [SIMULATION],
    testNamePattern: 'converge',
    reporters: [{}],
  };
  const vitest = await createVitest('test', options, { plugins: [{ name: 'fault', enforce: 'pre', transform }] });
  const { testModules } = await vitest.start().finally(() => vitest.close());
  if (!isInPlace) throw new Error(`src/${file} does not hold this exactly once: ${text}`);
  const [failed] = testModules[0].children.allTests('failed');
  return /^seed (\d+)/.exec(failed?.result().errors[0].message)?.[1];
}

let missed = 0;
for (const [name, fault] of Object.entries(FAULTS)) {
  const seed = await seedThatFinds(fault);
  console.log(`${name}: ${seed ? `found by seed ${seed}` : 'NOT FOUND'}`);
  if (!seed) missed++;
}
process.exitCode = missed ? 1 : 0;
