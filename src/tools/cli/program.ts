import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { FsError } from '../../common/fs-error.js';
import { addExtractCommand } from './extract-command.js';
import { addLsCommand } from './ls-command.js';
import { addPublishCommand } from './publish-command.js';
import { addRccCommand, withDoubleDashes } from './rcc-command.js';
import type { Terminal } from './terminal.js';

/** Runs `qvfs` with these arguments and gives its exit code. */
export function runCommand(args: string[], terminal: Terminal): number {
  const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  const program = new Command('qvfs')
    .description('Build, list and unpack Qt resource bundles (.rcc) without Qt, and publish folders for qvfs/remote.')
    .version(version, '-v, --version')
    .exitOverride()
    .showHelpAfterError('(add --help for usage)')
    .configureOutput({
      writeOut: (text) => void terminal.stdout.write(text),
      writeErr: (text) => void terminal.stderr.write(text),
    })
    .addHelpText('afterAll', '\nThe exit code is 0 on success, even with warnings, and 1 on any error.');
  const rcc = addRccCommand(program, terminal);
  addLsCommand(program, terminal);
  addExtractCommand(program, terminal);
  addPublishCommand(program, terminal);

  try {
    program.parse(args[0] === 'rcc' ? withDoubleDashes(args, rcc) : args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    if (error instanceof FsError) terminal.say(`error: ${error.reason}`);
    else if (error instanceof Error && 'code' in error) terminal.say(`error: ${error.message}`);
    else throw error;
    return 1;
  }
}
