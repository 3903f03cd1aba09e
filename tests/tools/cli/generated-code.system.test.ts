import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { describeBundle, qvfs, scratch } from './support.js';

const RCC = '/usr/lib/qt6/libexec/rcc';
const fixture = (name: string) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));
const OTHER_INPUTS = ['basic', 'aliases', 'unicode', 'locale-spellings', 'collisions-locale'];

vi.stubEnv('SOURCE_DATE_EPOCH', '');

describe.each(['cpp', 'python'])("the %s that Qt 6's rcc generates holds what its binary bundle does", (generator) => {
  test.each([
    ['rcc-generated/src/app.qrc', ''],
    ['rcc-generated/src/app.qrc', '--format-version=1 --no-zstd'],
    ['rcc-generated/src/app.qrc', '--format-version=2 --no-compress'],
    ['rcc-generated/src/app.qrc', '--name=other --namespace --root=/below'],
    ...OTHER_INPUTS.map((name) => [`rcc-builds/src/${name}.qrc`, '']),
    // The Python for this one names variables that it does not define.
    ...(generator === 'cpp' ? [['rcc-builds/src/empty-bundle.qrc', '']] : []),
  ])('%s %s', (input, flags) => {
    const folder = scratch();
    const rcc = (output: string, ...args: string[]) => {
      const all = [...args, ...flags.split(' ').filter(Boolean), fixture(input), '-o', output];
      execFileSync(RCC, all, { cwd: folder, stdio: 'pipe' });
      return join(folder, output);
    };
    const [source, binary] = [rcc('source', '-g', generator), rcc('binary', '--binary')];

    const converted = qvfs(['rcc', source]);
    expect(converted.code, converted.stderr).toBe(0);
    expect(describeBundle(converted.bytes, 'qt6')).toEqual(describeBundle(readFileSync(binary), 'qt6'));
    const { stdout } = qvfs(['ls', '-l', '--locale-numbering=qt6', binary]);
    expect(qvfs(['ls', '-l', source])).toMatchObject({ code: 0, stdout });
  });
});
