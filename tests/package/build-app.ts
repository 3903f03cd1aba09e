import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { build, type Rolldown } from 'vite';
import { inject } from 'vitest';

/** Bundles and minifies one module against the installed package, as an app's production build would. */
export async function buildApp(source: string): Promise<Rolldown.OutputChunk> {
  const root = await mkdtemp(join(inject('app'), 'build-'));
  const input = join(root, 'main.ts');
  await writeFile(input, source);
  const { output } = (await build({
    root,
    configFile: false,
    logLevel: 'error',
    build: {
      write: false,
      modulePreload: false,
      // In one file, so that code behind an `import()` is counted too.
      rolldownOptions: { input, preserveEntrySignatures: 'strict', output: { codeSplitting: false } },
    },
  })) as Rolldown.RolldownOutput;
  return output[0];
}
