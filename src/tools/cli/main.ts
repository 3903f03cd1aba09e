#!/usr/bin/env node
import { runCommand } from './program.js';
import { Terminal } from './terminal.js';

const terminal = new Terminal(process.stdout, process.stderr);

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may stop early.
  if (error.code === 'EPIPE') return;
  terminal.say(`error: cannot write to standard output: ${error.message}`);
  process.exitCode = 1;
});

process.exitCode = runCommand(process.argv.slice(2), terminal);
