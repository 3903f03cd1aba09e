import { Option, type Command } from 'commander';

/** Adds the argument of a command that reads one bundle, and the flags for that. */
export function readingBundle(command: Command): Command {
  return withReadFlags(
    command.argument('<bundle>', 'an .rcc file, or generated code such as app_rc.py or qrc_app.cpp; it may be gzipped'),
  );
}

/** Adds the options that `openBundle` goes by. */
export function withReadFlags(command: Command): Command {
  const numbering = new Option('--locale-numbering <qt>', 'the Qt that the bundle was built for');
  return command
    .addOption(numbering.choices(['auto', 'qt5', 'qt6']).default('auto'))
    .option('--no-limits', 'lift the limits on size, depth and entries, for a bundle that you trust');
}
