import { Command, InvalidArgumentError, Option } from 'commander';

export interface Options {
  systems: string[];
  workloads: string[];
  runs: number;
  /** Fewer runs for the systems named. */
  maxRuns: Record<string, number>;
  shrink: number;
  /** Without one, Chromium with its SQLite store. */
  browser?: 'LevelDB' | 'Firefox';
  profile?: boolean;
  write?: boolean;
}

export function runsOf(system: string, { runs, maxRuns }: Options): number {
  return Math.min(runs, maxRuns[system] ?? Infinity);
}

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number above 0.');
  return Number(text);
}

function oneOf(known: string[], name: string): string {
  if (!known.includes(name)) throw new InvalidArgumentError(`Choose from ${known.join(', ')}.`);
  return name;
}

function list(flags: string, known: string[]): Option {
  return new Option(flags, `any of ${known.join(', ')}, joined by commas`)
    .default(known, 'all')
    .argParser((text) => text.split(',').map((name) => oneOf(known, name)));
}

export function parseOptions(systems: string[], workloads: string[]): Options {
  const addLimit = (text: string, limits: Options['maxRuns']): Options['maxRuns'] => {
    const [system = '', runs = ''] = text.split('=');
    return { ...limits, [oneOf(systems, system)]: count(runs) };
  };
  return new Command('npm run bench --')
    .addOption(list('--systems <names>', systems))
    .addOption(list('--workloads <names>', workloads))
    .option('--runs <count>', 'runs to take the median of', count, 3)
    .option('--max-runs <system=count>', 'fewer runs for a slow system; can be repeated', addLimit, {
      zenfs: 1,
      'opfs-worker': 1,
    })
    .option('--shrink <factor>', 'divide the sizes, to try the benchmark out', count, 1)
    .option('--profile', 'print where the page spends its time in each step')
    .addOption(new Option('--write', 'put the results into docs/performance.md').conflicts(['shrink', 'profile']))
    .parse()
    .opts<Options>();
}
