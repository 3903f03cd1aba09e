import { breezeBundles } from './breeze.js';
import type { Options } from './options.js';
import type { Figures } from './pages/tools.js';
import { atMost, figure, runCount, table, times } from './report.js';
import { measure, servePage, session } from './session.js';

/** Milliseconds that Qt takes in C++. They were recorded once, on a 2-core machine, and are not measured here. */
const QT = { walk: 38, read: 45, zlib: 183, zstd: 164 };

export async function measureResources(options: Options): Promise<string> {
  const { digests, bundles } = breezeBundles();
  const site = await servePage('resources');
  site.routes.set('/digests.json', JSON.stringify(digests));
  const runOnce = (name: string): Promise<Figures> => {
    site.routes.set('/bundle.rcc', bundles[name]!);
    return session(site, options, {}, (step) => step('use'));
  };
  const results = await measure(Object.keys(bundles), () => options.runs, runOnce);
  await site.stop();

  const { register, walk, read } = results.shipped!;
  const rebuilt = (['zlib', 'zstd'] as const).map((name) => {
    const label = `Read every file of the ${name} rebuild (${figure(bundles[name]!.length / 1e6)} MB)`;
    const time = results[name]!.read!;
    return [label, figure(time), figure(QT[name]), times(time / QT[name])];
  });
  const rows = [
    ['Work, in ms', 'qvfs', 'Qt in C++, recorded', 'Result; ratios are to Qt'],
    ['Register', figure(register), '', atMost(register, 10, ' ms')],
    ['Walk', figure(walk), figure(QT.walk), atMost(walk! / QT.walk, 2, '×')],
    ['Read every file', figure(read), figure(QT.read), times(read! / QT.read)],
    ...rebuilt,
  ];
  return `${table(rows)}\n\n${figure(Object.keys(digests).length)} files. Each figure: ${runCount(options.runs)}.`;
}
