import { describe } from 'vitest';
import { testArguments } from './arguments.js';
import { testCalls } from './calls.js';
import { testGlob } from './glob.js';
import { testNewerOptions } from './newer-options.js';
import { testObjects } from './objects.js';
import type { SetUp } from './scene.js';
import { testStreams } from './streams.js';
import { testTiming } from './timing.js';

/** What Node does on Linux. */
export function behavesLikeNode(setUp: SetUp) {
  const parts = {
    calls: testCalls,
    arguments: testArguments,
    objects: testObjects,
    timing: testTiming,
    streams: testStreams,
    glob: testGlob,
    'newer options': testNewerOptions,
  };
  for (const [name, part] of Object.entries(parts)) describe(name, () => part(setUp));
}
