// Random cases for ask-qt.cpp and replay.ts. What they leave out is listed in the manual as a difference.

import fc from 'fast-check';
import { QDataStream, QDirListing, QIODevice } from 'qvfs';
import { type Case, encode, type Step } from './replay.js';

type Steps = fc.Arbitrary<Step[]>;

const oneOf = fc.constantFrom;
const upTo = (max: number) => fc.integer({ min: 0, max });
const listOf = <T>(item: fc.Arbitrary<T>, maxLength: number, minLength = 0) =>
  fc.array(item, { minLength, maxLength, size: 'max' });
const textOf = (pieces: string[], most: number, least = 0) =>
  listOf(oneOf(...pieces), most, least).map((all) => all.join(''));
const asBytes = (text: string) => Buffer.from(text);

/** One step, whose arguments may be fixed or random. */
const step = (name: string, ...args: unknown[]): Steps =>
  fc
    .tuple(...args.map((arg) => (arg instanceof fc.Arbitrary ? arg : fc.constant(arg))))
    .map((values) => [[name, ...values.map(encode)]]);
const inOrder = (...parts: Steps[]): Steps => fc.tuple(...parts).map((all) => all.flat());
const someOf = (most: number, ...kinds: Steps[]): Steps => listOf(fc.oneof(...kinds), most, 1).map((all) => all.flat());
const cases = (topic: Case['topic'], ...parts: Steps[]) => inOrder(...parts).map((steps): Case => ({ topic, steps }));

const text = textOf(
  [...'aF1 ,;="\'\\@()#%[]\n\r\t\0\x01\x07\x7fé€?', '😀', '@@', '@Size(1 2)', '@ByteArray(', '@Invalid()'],
  6,
);
const bytes = fc.oneof(fc.uint8Array({ maxLength: 6 }), text.map(asBytes));
const double = fc.oneof(
  fc.double(),
  fc
    .tuple(fc.integer({ min: -2000, max: 2000 }), fc.integer({ min: -9, max: 22 }))
    .map(([n, e]) => Number(`${n}e${e}`)),
);
/** Qt and JavaScript agree on the rules of the zones in these years. */
const recentTime = fc.oneof(
  fc.integer({ min: 347e6, max: 2100e6 }).map((seconds) => seconds * 1000 + 7),
  fc.tuple(oneOf(1711846800e3, 1729990800e3), fc.integer({ min: -9, max: 9 })).map(([change, n]) => change + n * 9e5),
);
const date = recentTime.map((time) => new Date(time));
const zonedDate = fc.record({
  date: recentTime,
  zone: oneOf<unknown>('local', 19_800, -3600, 'Europe/Paris', 'America/St_Johns', 'UTC+03:00', 'UTC'),
});
/** Zero has no sign as an integer, and a `bigint` that a number can hold reads back as that. */
const scalar = fc.oneof(
  text,
  fc.boolean(),
  fc.integer(),
  fc.maxSafeInteger(),
  double.map((value) => value + 0),
  fc.bigInt({ min: 2n ** 54n, max: 2n ** 64n - 1n }),
  bytes,
  date,
  fc.constant(null),
);
const variant = fc.oneof(scalar, scalar, listOf(text, 3), listOf(fc.oneof(scalar, listOf(scalar, 2)), 3));
const foreign = (...names: string[]) =>
  fc.oneof(zonedDate, fc.record({ foreign: oneOf('day', 'float', 'uint', ...names) }));

const plainKey = textOf(['a', 'b', 'A', '/a', '/b/'], 3, 1);
const oddKey = textOf([...'ab/\\ %=;[]_-.é€\n', 'General', 'general', '😀', '%41'], 4, 1).filter((key) =>
  /[^/]/.test(key),
);
const FILE = '/home/user/a.ini';
const openFile = step('open', [FILE, 1]);
const readBack = inOrder(step('contents'), step('openCopy'), step('values'), step('status'));
const questions = [
  step('value', plainKey, 'default'),
  step('contains', plainKey),
  ...['allKeys', 'childKeys', 'childGroups', 'group'].map((name) => step(name)),
];
const changes = [
  step('setValue', plainKey, upTo(9)),
  step('setValue', plainKey, upTo(9)),
  step('remove', fc.oneof(plainKey, fc.constant(''))),
];
const inGroup = (inner: Steps) =>
  inOrder(step('beginGroup', fc.oneof(plainKey, fc.constant(''))), inner, step('endGroup'));
const inArray = (inner: Steps) =>
  inOrder(
    fc.oneof(step('beginWriteArray', plainKey, oneOf(-1, -1, 0, 5)), step('beginReadArray', plainKey)),
    someOf(3, step('setArrayIndex', fc.integer({ min: -1, max: 11 })), inner),
    step('endArray'),
  );
const calls = someOf(3, ...changes, ...changes, ...questions);

const handValue = fc.oneof(
  {
    weight: 4,
    arbitrary: textOf(
      [...'ab1 \t,"\'=#é@', ...String.raw`\n \x41 \x \101 \q \" \\ "a;b" @@`.split(' '), '\\\n', '\\\r\n'],
      5,
    ),
  },
  listOf(oneOf('@Point(1 2)', '@Size(1)', '@Invalid()', '@String(s)', '@ByteArray(\\xff)', '@@a', '@b'), 2).map(String),
);
const handKey = textOf([...'ab\\/ .é%', '%20', '%U20AC', '%zz', '%4'], 3, 1).filter((key) => !key.endsWith('\\'));
const handLine = fc.oneof(
  {
    weight: 8,
    arbitrary: fc
      .tuple(handKey, oneOf('=', ' = ', '\t=  '), handValue, oneOf('', '', ' ; a "note'))
      .map((parts) => parts.join('')),
  },
  {
    weight: 3,
    arbitrary: fc.oneof(handKey, oneOf('General', 'GENERAL', '%General', ' a ', '')).map((name) => `[${name}]`),
  },
  { weight: 3, arbitrary: oneOf('', '  ', '; a "comment', ' ;a=b', '[a] ; note', '[b] c=d', '#a=b') },
);
const handFile = (line: fc.Arbitrary<string>) =>
  fc
    .tuple(oneOf('', '\ufeff'), listOf(line, 7), oneOf('\n', '\r\n', '\r'), fc.boolean())
    .map(([mark, lines, ending, isEnded]) => asBytes(mark + lines.join(ending) + (isEnded ? ending : '')));
/** With quotes in pairs, no line swallows the start of another, so the file is sound. */
const soundLine = handLine.filter((line) => line.split(' ; a')[0]!.replace(/\\[^]/g, '').split('"').length % 2 === 1);

const NAMED_FILES = ['/home/user/.config', '/etc/xdg', '/other'].flatMap((folder) =>
  ['Org/App.conf', 'Org.conf', 'Org/App.ini', 'Org.ini'].map((name) => `${folder}/${name}`),
);
const names = fc.oneof(oneOf<unknown[]>(['Org', 'App'], ['Org', 'App'], ['Org'], ['', 'App'], ['My Org', 'é/x']));
const constructorArguments = fc.oneof(
  listOf(upTo(1), 1),
  fc.tuple(listOf(upTo(1), 2), names).map((parts) => parts.flat()),
  fc.tuple(oneOf('a.ini', './d/../b', '/etc/xdg/Org.conf'), upTo(1)),
);

const version = oneOf(...new Set(Object.values<number>(QDataStream.Version)));
const streamSettings = (least = 1) =>
  inOrder(
    step(
      'setVersion',
      fc.oneof(
        version.filter((each) => each >= least),
        fc.constant(22),
      ),
    ),
    step('setByteOrder', upTo(1)),
    step('setFloatingPointPrecision', upTo(1)),
  );
const orNull = (value: fc.Arbitrary<unknown>) => fc.option(value);
const integer = (bits: number, isSigned: boolean) =>
  fc.integer({ min: isSigned ? -(2 ** (bits - 1)) : 0, max: 2 ** (bits - +isSigned) - 1 });
const PLAIN_VALUES: Record<string, fc.Arbitrary<unknown>> = {
  ...Object.fromEntries(
    [8, 16, 32].flatMap((bits) => [
      [`Int${bits}`, integer(bits, true)],
      [`UInt${bits}`, integer(bits, false)],
    ]),
  ),
  Int64: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  UInt64: fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
  Bool: fc.boolean(),
  Float: double,
  Double: double,
  QChar: oneOf('a', '€'),
  QString: orNull(text),
  QStringList: listOf(text, 3),
  QByteArray: orNull(bytes),
  Bytes: bytes,
};
const DATES = {
  QDate: orNull(fc.date({ min: new Date(-5e13), max: new Date(1e14), noInvalidDate: true })),
  QDateTime: orNull(date),
};

/** Writes values, damages the bytes as `rewind` says, and reads them with `between` mixed in. */
function roundTrip(
  values: Record<string, fc.Arbitrary<unknown>>,
  rewind: Steps,
  between: Steps = fc.constant([]),
): Steps {
  const writes = someOf(
    5,
    ...Object.entries(values).map(([type, value]) => step(/^qt/.test(type) ? type : `write${type}`, value)),
  );
  return writes.chain((written) =>
    inOrder(
      fc.constant(written),
      step('data'),
      rewind,
      ...written.flatMap(([name]) => [between, step(name.replace(/^(write|qtWrites)/, 'read'))]),
      between,
      step('atEnd'),
    ),
  );
}
const streamControl = someOf(
  2,
  ...[
    'startTransaction',
    'startTransaction',
    'commitTransaction',
    'rollbackTransaction',
    'abortTransaction',
    'resetStatus',
  ].map((name) => step(name)),
  step('skipRawData', upTo(3)),
  step('readRawData', upTo(3)),
  fc.constant([]),
);

const lines = textOf(['a', 'bc', '\n', '\r\n', 'defg'], 12).map(asBytes);
const deviceReads = [
  step('read', upTo(6)),
  step('readLine', oneOf(0, 0, 2, 5)),
  ...['getChar', 'readAll', 'pos', 'size', 'atEnd', 'bytesAvailable'].map((name) => step(name)),
];
const transactions = ['startTransaction', 'commitTransaction', 'rollbackTransaction'].map((name) => step(name));
const buffering = oneOf(0, QIODevice.Unbuffered);
const deviceCalls = [
  ...deviceReads,
  ...transactions,
  step('peek', upTo(6)),
  step('skip', upTo(4)),
  step('seek', upTo(20)),
  step('write', lines),
];

const entryPath = fc
  .tuple(oneOf('t', 't', 't/d', 't/.h', 't/d/e'), oneOf('a.txt', 'B.TXT', '.x.txt', 'c.tar.gz', 'n'))
  .map((parts) => parts.join('/'));
const listingFlags = fc
  .subarray([...new Set(Object.values<number>(QDirListing.IteratorFlag))])
  .chain((all) => fc.subarray(all))
  .map((flags) => flags.reduce((all, flag) => all | flag, 0));
const watchedPath = oneOf('d', 'd/f', 'd/e', 'd/e/g', 'm', 'm/f', 'm/e', 'm/e/g', 'n', 'n/g', 'd/k', 'n/k');

function watching(paths: fc.Arbitrary<string>, ownChange: Steps) {
  const renames = [oneOf('d', 'm'), oneOf('d/e', 'm/e', 'n')].map((path) => step('rename', path, path));
  const changes = [ownChange, ...renames, ...renames, step('remove', watchedPath)];
  return cases(
    'folders',
    ...['d', 'd/k', 'd/e', 'd/e/k'].map((path) => step('mkdir', path)),
    ...['d/f', 'd/e/g'].map((path) => step('append', path)),
    step('signals'),
    someOf(3, step('addPath', paths)),
    someOf(8, ...changes.map((change) => inOrder(change, step('signals')))),
  );
}

export const CASES: Record<string, fc.Arbitrary<Case>> = {
  'settings-values': cases(
    'settings',
    openFile,
    someOf(3, step('setValue', oddKey, variant)),
    step('values'),
    readBack,
  ),
  'settings-groups': cases(
    'settings',
    openFile,
    someOf(5, calls, inGroup(calls), inArray(calls), inGroup(inArray(inGroup(calls))), step('contents'), step('clear')),
    readBack,
  ),
  'settings-by-hand': cases(
    'settings',
    step('writeFile', FILE, handFile(soundLine)),
    openFile,
    step('values'),
    step('childGroups'),
    step('status'),
    step('setValue', 'new', 1),
    readBack,
  ),
  'settings-damaged': cases(
    'settings',
    step('writeFile', FILE, handFile(fc.oneof(handLine, handLine, handValue, oneOf('# comment', '[open', 'word')))),
    openFile,
    step('values'),
    step('status'),
  ),
  'settings-foreign': cases(
    'settings',
    step(
      'qtWritesFile',
      FILE,
      listOf(
        fc.tuple(
          plainKey,
          foreign('size', 'point', 'rect', 'rectF', 'url', 'map', 'time').chain((value) =>
            oneOf<unknown>(value, ['a', value]),
          ),
        ),
        3,
        1,
      ),
    ),
    openFile,
    step('setValue', 'new', 1),
    step('contents'),
  ),
  'settings-foreign-values': cases(
    'settings',
    step('qtWritesFile', FILE, fc.tuple(fc.tuple(plainKey, foreign('size', 'url', 'map')))),
    openFile,
    step('values'),
  ),
  'settings-conversions': cases(
    'settings',
    openFile,
    step(
      'setValue',
      'a',
      fc.oneof(
        fc.boolean(),
        fc.integer(),
        fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((value) => value + 0),
        textOf([...' 01-+.ex', 'false', 'FALSE', 'inf', 'nan'], 3),
        listOf(oneOf('1', 'a'), 2),
        fc.constant(null),
      ),
    ),
    fc.oneof(step('openCopy'), step('group')),
    ...['String', 'Number', 'BigInt', 'Boolean', 'Uint8Array'].map((type) => step('valueAs', 'a', type)),
  ),
  'settings-places': cases(
    'settings',
    fc
      .subarray(NAMED_FILES)
      .map((paths) =>
        paths.map((path): Step => ['writeFile', path, encode(asBytes(`a=${path}\n${NAMED_FILES.indexOf(path)}=x`))]),
      ),
    step('setApplicationName', 'App'),
    someOf(
      2,
      step('setOrganizationName', 'Org'),
      step('setOrganizationDomain', 'Org'),
      step('setDefaultFormat', upTo(1)),
      step('setPath', fc.tuple(upTo(1), upTo(1)), '/other'),
    ),
    step('open', constructorArguments),
    step('fileName'),
    step('identity'),
    someOf(
      3,
      step('values'),
      step('remove', 'a'),
      step('setValue', 'a', 1),
      step('setFallbacksEnabled', false),
      step('clear'),
    ),
    step('values'),
    step('contents'),
    step('status'),
  ),

  'data-values': cases(
    'data',
    streamSettings(),
    roundTrip({ ...PLAIN_VALUES, ...DATES, qtWritesQDateTime: zonedDate }, step('rewind', 0)),
  ),
  'data-variants': cases(
    'data',
    streamSettings(QDataStream.Qt_4_0),
    roundTrip({ QVariant: variant, qtWritesQVariant: foreign() }, step('rewind', 0)),
  ),
  'data-cut-short': cases(
    'data',
    streamSettings(),
    roundTrip(PLAIN_VALUES, step('rewind', upTo(12)), streamControl),
    step('writeRawData', bytes),
  ),
  'data-damaged': cases(
    'data',
    streamSettings(),
    roundTrip(PLAIN_VALUES, step('rewind', 0, fc.tuple(upTo(99), oneOf(0, 1, 3, 0x7f, 0xfe, 0xff)))),
  ),

  'device-buffer': cases(
    'device',
    step('make', ['buffer'], lines),
    someOf(
      2,
      inOrder(
        step('open', fc.oneof(upTo(15), fc.constant(3))),
        step('openMode'),
        someOf(8, ...deviceCalls, step('canReadLine')),
        step('close'),
        step('data'),
      ),
    ),
  ),
  'device-random-access': cases(
    'device',
    step('make', fc.tuple(oneOf('byPos', 'bySeek'), fc.constant(99)), lines),
    step(
      'open',
      buffering.map((flag) => flag | QIODevice.ReadWrite),
    ),
    someOf(12, ...deviceCalls),
    step('data'),
  ),
  'device-sequential': cases(
    'device',
    step('make', fc.tuple(fc.constant('sequential'), oneOf(1, 3, 99)), lines),
    step(
      'open',
      buffering.map((flag) => flag | QIODevice.ReadWrite),
    ),
    someOf(12, ...deviceCalls, step('feed', lines)),
    step('data'),
  ),
  'device-plain': cases(
    'device',
    step('make', fc.tuple(fc.constant('plain'), oneOf(3, 99)), lines),
    step(
      'open',
      buffering.map((flag) => flag | QIODevice.ReadOnly),
    ),
    someOf(12, ...deviceReads, step('skip', upTo(4))),
  ),

  listing: cases(
    'folders',
    ...['t', 't/d', 't/.h', 't/d/e', 'out'].map((path) => step('mkdir', path)),
    step('append', 'out/o.txt'),
    // Through which of two links a folder is reached depends on the order, so there is one.
    step('link', oneOf('t/to-out', 't/.to-out.txt'), '../out'),
    someOf(
      8,
      step('append', entryPath),
      step('mkdir', entryPath),
      step('link', entryPath, oneOf('.', 'gone/x', '../out/o.txt')),
    ),
    someOf(
      3,
      step(
        'list',
        oneOf('t', 't', 't', 't/', './t/d', 'gone', 'out/o.txt', ''),
        fc.tuple(listOf(oneOf('*.txt', '*', '?', '.*', '[a-c]*'), 2), listingFlags),
      ),
    ),
  ),
  'watched-files': watching(oneOf('d/f', 'd/e/g'), step('append', oneOf('d/f', 'm/f', 'd/e/g', 'm/e/g', 'n/g'))),
  'watched-folders': watching(
    oneOf('d/k', 'd/e/k'),
    step('mkdir', oneOf('d/k/x', 'm/k/x', 'd/e/k/x', 'm/e/k/x', 'n/k/x')),
  ),
};
