import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { bindQt, QCoreApplication, QFile, QStandardPaths, QTextStream } from 'qvfs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ENCODERS } from './encoders.js';
import { world } from './world.js';

type Step = [name: string, ...args: unknown[]];
interface StreamCase {
  hex: string;
  mode: number;
  steps: Step[];
}

const SAMPLES = { seed: Number(process.env.QT_SEED ?? 1), numRuns: 500 };

function scratchHome() {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'qvfs-qt-')));
  onTestFinished(() => rmSync(home, { recursive: true }));
  return home;
}

function askQt(topic: string, cases: object[], home = scratchHome()) {
  const script = fileURLToPath(new URL('./ask-qt.py', import.meta.url));
  const env = { HOME: home, LC_ALL: 'C.UTF-8' };
  const input = JSON.stringify(cases);
  const output = execFileSync('/usr/bin/python3', [script, topic], {
    input,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return JSON.parse(output.replaceAll(home, '/home/user'));
}

/** JSON has no infinities, so doubles travel as text. */
const parseDouble = (text: string) => Number(text.replace('inf', 'Infinity'));

/** Runs each case in Qt and here, through the promises and the synchronous twins by turns. */
async function compareStreams(cases: StreamCase[]) {
  const expected = askQt('stream', cases);
  const qt = await world();
  await qt.fs.preload('/');
  for (const [index, { hex, mode, steps }] of cases.entries()) {
    qt.fs.writeFileSync('/f', Buffer.from(hex, 'hex'));
    const file = new qt.QFile('/f');
    file.open(mode);
    const stream = new QTextStream(file);
    const answers = [];
    for (const [at, [name, ...args]] of steps.entries()) {
      const method = (index % 2 && Reflect.get(stream, `${name}Sync`)) || Reflect.get(stream, name);
      const result = await method.apply(stream, name === 'writeDouble' ? [Number(args[0])] : args);
      answers.push([
        result === stream ? null : typeof result === 'bigint' ? `${result}` : (result ?? null),
        stream.status(),
      ]);
      if (name === 'readDouble') expected[index].answers[at][0] = parseDouble(expected[index].answers[at][0]);
    }
    file.close();
    const actual = { answers, hex: Buffer.from(qt.fs.readFileSync('/f')).toString('hex') };
    expect(actual, JSON.stringify({ hex: hex.slice(-200), mode, steps })).toEqual(expected[index]);
  }
}

const oneOf = fc.constantFrom;
const step = (name: string, ...args: fc.Arbitrary<unknown>[]) =>
  fc.tuple(fc.constant(name), ...args) as fc.Arbitrary<Step>;
const steps = (...kinds: fc.Arbitrary<Step>[]) =>
  fc.array(fc.oneof(...kinds), { minLength: 4, maxLength: 16, size: 'max' });
const textOf = (...pieces: string[]) =>
  fc.array(oneOf(...pieces), { maxLength: 24, size: 'max' }).map((all) => all.join(''));
const upTo = (max: number) => fc.integer({ min: 0, max });
const readMode = oneOf<number>(QFile.ReadOnly, QFile.ReadOnly | QFile.Text);

const QT_ENCODINGS: Record<string, number> = { 'utf-8': 0, 'utf-16le': 2, 'utf-16be': 3, 'utf-32le': 5, 'utf-32be': 6 };
const prose = textOf(
  'a',
  'word',
  ' ',
  '\t',
  '\n',
  '\n',
  '\r\n',
  '\r',
  'é',
  '日本',
  'Ċ',
  '\u00a0',
  '\u2028',
  '\x85',
  '\ufffd',
);
const textReads = [
  step('readLine'),
  step('readLine', upTo(5)),
  step('read', upTo(5)),
  step('readWord'),
  step('readChar'),
  step('skipWhiteSpace'),
  step('atEnd'),
];

test('reads lines, words and characters in every encoding', async () => {
  const calls = steps(...textReads, step('pos'), step('seek', fc.constant(0)), step('resetStatus'), step('encoding'));
  const cases = fc.tuple(prose, oneOf(...Object.keys(ENCODERS)), fc.boolean(), readMode, calls);
  await compareStreams(
    fc.sample(cases, SAMPLES).map(([text, encoding, hasMark, mode, calls]) => ({
      hex: ENCODERS[encoding]!(hasMark ? `\ufeff${text}` : text).toString('hex'),
      mode,
      steps: [
        ...(hasMark ? [] : [['setEncoding', QT_ENCODINGS[encoding]] as Step]),
        // Qt's `pos` can take the mark of UTF-32 for a character, and then reads one twice.
        ...calls.filter(([name]) => !(name === 'pos' && hasMark && encoding.startsWith('utf-32'))),
        ['readAll'],
      ],
    })),
  );
});

test('reads across the end of what was read ahead', async () => {
  const cases = fc.tuple(upTo(12), prose, oneOf(...Object.keys(ENCODERS)), readMode, steps(...textReads));
  await compareStreams(
    fc.sample(cases, { ...SAMPLES, numRuns: 100 }).map(([short, text, encoding, mode, calls]) => {
      const encode = ENCODERS[encoding]!;
      const filler = 'x'.repeat((16_384 - encode('\ufeff').length) / encode('x').length - short);
      const hex = encode(`\ufeff${filler}😀😀${text}`).toString('hex');
      return { hex, mode, steps: [['read', filler.length + 4], ...calls, ['readAll']] };
    }),
  );
});

test('reads Latin-1, and changes the encoding on the way', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const calls = steps(...textReads, step('pos'));
  await compareStreams(
    fc.sample(fc.tuple(fc.uint8Array({ min: 1 }), calls), SAMPLES).map(([bytes, calls]) => ({
      hex: Buffer.concat([Buffer.from('café\n'), bytes, Buffer.from('\n')]).toString('hex'),
      mode: QFile.ReadOnly,
      steps: [['readLine'], ['setEncoding', 7], ...calls],
    })),
  );
});

test('reads numbers, and fails on the same text', async () => {
  // No capital follows a 0, since Qt would put it back in lower case.
  const text = textOf(...' |  |\n|0|1|7|9|42|-|+|.|e|1E|0x|0b|f|1F|a|n|i|nan|inf|iNF|1e999|1e-999|,|x'.split('|'));
  const reads = [step('readBigInt'), step('readDouble'), step('readBigInt'), step('readDouble'), step('readChar')];
  const calls = steps(...reads, step('setIntegerBase', oneOf(0, 0, 2, 8, 10, 16)));
  await compareStreams(
    fc.sample(fc.tuple(text, calls), { ...SAMPLES, numRuns: 2000 }).map(([text, calls]) => ({
      hex: Buffer.from(text).toString('hex'),
      mode: QFile.ReadOnly,
      steps: calls.flatMap((call): Step[] => [call, ['atEnd'], ['resetStatus']]).concat([['readAll']]),
    })),
  );
});

test('writes fields and numbers', async () => {
  const double = fc.oneof(
    fc.double({ noNaN: true }),
    fc.tuple(fc.integer({ min: -2000, max: 2000 }), fc.integer({ min: -9, max: 9 })).map(([n, e]) => `${n}e${e}`),
    oneOf(0, 0.5, 2.5, 0.125, 999999.5, 1e21, NaN, Infinity, -Infinity),
  );
  const calls = steps(
    step('write', prose),
    step('write', fc.oneof(fc.maxSafeInteger(), upTo(20))),
    step('writeDouble', double.map(String)),
    step('writeDouble', double.map(String)),
    step('setFieldWidth', upTo(14)),
    step('setFieldAlignment', upTo(3)),
    step('setPadChar', oneOf('0', '*')),
    step('setIntegerBase', oneOf(0, 2, 8, 10, 16, 36)),
    step('setNumberFlags', upTo(31)),
    step('setRealNumberNotation', upTo(2)),
    step('setRealNumberPrecision', upTo(20)),
  );
  // With `ForceSign`, Qt writes `-+` before a negative number in any base but 10.
  const mayDoubleSign = (all: Step[]) =>
    all.some(([name, base]) => name === 'setIntegerBase' && base && base !== 10) &&
    all.some(([name, flags]) => name === 'setNumberFlags' && (flags as number) & QTextStream.ForceSign) &&
    all.some(([name, value]) => name === 'write' && (value as number) < 0);
  const cases = fc.sample(calls, { ...SAMPLES, numRuns: 2000 }).filter((all) => !mayDoubleSign(all));
  await compareStreams(cases.map((steps) => ({ hex: '', mode: QFile.WriteOnly, steps })));
});

test('writes in every encoding, with and without a mark, also after reading', async () => {
  const mode = oneOf<number>(QFile.WriteOnly, QFile.WriteOnly | QFile.Text, QFile.Append, QFile.ReadWrite);
  const text = textOf('a', '\n', '\r\n', 'é', '€', '😀');
  const cases = fc.tuple(upTo(8), fc.boolean(), mode, fc.boolean(), text, text);
  await compareStreams(
    fc.sample(cases, SAMPLES).map(([encoding, hasMark, mode, asksPosition, first, second]) => ({
      hex: Buffer.from('one\ntwo\n').toString('hex'),
      mode,
      steps: [
        ...(mode === QFile.ReadWrite ? [['readLine'] as Step] : []),
        ...(asksPosition ? [['pos'] as Step] : []),
        ['setEncoding', encoding],
        ['setGenerateByteOrderMark', hasMark],
        ['write', first],
        ['write', second],
      ],
    })),
  );
});

test('QStandardPaths names and finds the same folders and files', async () => {
  const files = [
    '.config/app.ini',
    '.config/Org/App/a/b',
    '.qttest/config/app.ini',
    'Documents/a',
    'bin/run',
    'bin/plain',
  ];
  const home = scratchHome();
  const { fs } = await world(Object.fromEntries(files.map((name) => [name, ''])));
  for (const name of files) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), '', { mode: name === 'bin/run' ? 0o755 : 0o644 });
  }
  fs.chmod('/home/user/bin/run', 0o755);
  symlinkSync('run', join(home, 'bin/link'));
  fs.symlink('run', '/home/user/bin/link');

  // Asking for the runtime folder would make one on this machine, and the rest are not in Qt 6.4.
  const types = Object.keys(QStandardPaths.StandardLocation).filter((name) => !/Runtime|State|^Data/.test(name));
  const calls = [
    ...types.flatMap((type) =>
      ['writableLocation', 'standardLocations', 'displayName'].map((name): Step => [name, type]),
    ),
    ...['ConfigLocation', 'AppConfigLocation', 'DocumentsLocation'].flatMap((type) =>
      ['app.ini', 'a', 'a/b', './a/', '/a', 'gone'].flatMap((file) =>
        ['locate', 'locateAll'].flatMap((name) => [0, 1].map((option): Step => [name, type, file, option])),
      ),
    ),
    ...['run', 'link', 'plain', 'bin/run', '../bin/run', 'bin', ''].flatMap((name) =>
      [['gone', 'bin'], ['.'], ['./bin/']].map((paths): Step => ['findExecutable', name, paths]),
    ),
  ];
  const cases = [
    { organization: '', application: 'App', testMode: false, steps: calls },
    { organization: 'Org', application: 'App', testMode: false, steps: calls },
    { organization: 'My Org', application: 'é/x', testMode: true, steps: calls },
  ];
  const qt = bindQt(fs, { QCoreApplication, QStandardPaths });
  const answers = cases.map(({ organization, application, testMode }) => {
    qt.QCoreApplication.setOrganizationName(organization);
    qt.QCoreApplication.setApplicationName(application);
    qt.QStandardPaths.setTestModeEnabled(testMode);
    return calls.map(([name, first, ...rest]) => {
      const type = name === 'findExecutable' ? first : Reflect.get(QStandardPaths, first as string);
      return Reflect.get(qt.QStandardPaths, name)(type, ...rest);
    });
  });
  expect(answers).toEqual(askQt('paths', cases, home));
});
