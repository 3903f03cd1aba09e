import type { Command } from 'commander';
import { publish } from '../publish/publish.js';
import type { ReadFlags } from '../shared/open-bundle.js';
import { withReadFlags } from './read-flags.js';
import { count, type Terminal } from './terminal.js';

interface Flags extends ReadFlags {
  output: string;
  exclude?: string[];
  hidden?: boolean;
  prune?: boolean;
  verbose?: boolean;
}

const EXAMPLES = `
Examples:
  qvfs publish assets -o dist/assets        the index is dist/assets/index.json
  qvfs publish app.qrc -o dist/assets
  qvfs publish site-packages -o dist/python --hidden --exclude __pycache__`;

/** Adds `qvfs publish`. */
export function addPublishCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('publish')
    .summary('write a folder as an index and pieces, for qvfs/remote')
    .description(
      'Write a folder, a .qrc or a bundle as an index.json and pieces, which any static host can serve to ' +
        'qvfs/remote. Publishing again adds only the pieces that have changed, and replaces the index last.',
    )
    .argument('<input>', 'a folder, a .qrc, an .rcc, or generated code such as app_rc.py')
    .requiredOption('-o, --output <dir>', 'the folder to write into; made if it is missing')
    .option('--exclude <pattern>', 'leave out what this line of a .gitignore would; may be repeated', collect)
    .option('--hidden', 'take the dot files of an input folder too')
    .option('--prune', 'remove the pieces of earlier releases')
    .option('--verbose', 'print a summary even when not on a terminal')
    .addHelpText('after', EXAMPLES);

  withReadFlags(command).action((input: string, { output, verbose, ...options }: Flags) => {
    const { release, added, removed } = publish(input, output, {
      ...options,
      onWarning: terminal.warn,
      onProgress: terminal.progress,
    });
    if (!(verbose ?? terminal.stderr.isTTY)) return;
    const files = release.entries.filter((entry) => entry.type === 'file');
    const bytes = (sized: readonly { size: number }[]): string =>
      count(
        sized.reduce((sum, { size }) => sum + size, 0),
        'byte',
      );
    terminal.say(
      `${output}: ${count(files.length, 'file')}, ${bytes(files)}, ${count(release.pieces.length, 'piece')}; ` +
        `added ${count(added.length, 'piece')} of ${bytes(added)}` +
        (options.prune ? `, removed ${count(removed, 'piece')}` : ''),
    );
  });
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
