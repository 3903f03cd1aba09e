import { type Attributes, MAX_FILE_SIZE, MAX_TIME, type PlainCommand } from '../../../engine.js';
import { asInteger, asObject, asText, malformed, oneOf } from './values.js';

/** The operations refuse it wherever they use a mode. */
const INVALID_MODE = -1;

/** Copies the fields that a command has, each in its own type, and nothing else. */
export function toPlainCommand(value: unknown): PlainCommand {
  const fields = asObject(value);
  const kind = fields.kind as Exclude<PlainCommand['kind'], 'writeMemo'>;
  switch (kind) {
    case 'mkdir':
      return { kind, mode: toMode(fields.mode) ?? INVALID_MODE, recursive: !!fields.recursive };
    case 'symlink':
      return { kind, target: asText(fields.target) };
    case 'rename':
      return { kind, overwrite: !!fields.overwrite };
    case 'copy':
      return { kind, overwrite: !!fields.overwrite, recursive: !!fields.recursive };
    case 'remove':
      return { kind, recursive: !!fields.recursive, force: !!fields.force };
    case 'unlink':
    case 'rmdir':
      return { kind };
    case 'setAttributes':
      return {
        kind,
        attributes: toAttributes(fields.attributes),
        follow: oneOf(fields.follow, ['always', 'with-slash']),
      };
    case 'setFileAttributes':
      return { kind, attributes: toAttributes(fields.attributes) };
    case 'truncate':
    case 'resize':
      return { kind, size: toSize(fields.size) };
    case 'write':
      return { kind, position: fields.position === undefined ? undefined : toSize(fields.position) };
    case 'writeFile':
      return { kind, mode: toMode(fields.mode), ...flagsOf(fields, ['append', 'exclusive', 'parents']) };
    case 'open': {
      const options = asObject(fields.options);
      const flags = flagsOf(options, ['read', 'write', 'append', 'create', 'exclusive', 'truncate']);
      return { kind, options: { mode: toMode(options.mode), ...flags } };
    }
    default:
      kind satisfies never;
      throw malformed('a command');
  }
}

export function carriesData({ kind }: PlainCommand): boolean {
  return kind === 'write' || kind === 'writeFile';
}

export function usesOpenFile({ kind }: PlainCommand): boolean {
  return kind === 'open' || kind === 'write' || kind === 'resize' || kind === 'setFileAttributes';
}

function flagsOf<Name extends string>(fields: Record<string, unknown>, names: Name[]): Partial<Record<Name, true>> {
  const flags: Partial<Record<Name, true>> = {};
  for (const name of names) if (fields[name]) flags[name] = true;
  return flags;
}

function toMode(value: unknown): number | undefined {
  if (value === undefined || value === null) return undefined;
  return Number.isInteger(value) ? (value as number) : INVALID_MODE;
}

function toSize(value: unknown): number {
  return asInteger(value, 0, MAX_FILE_SIZE);
}

function toAttributes(value: unknown): Attributes {
  const fields = asObject(value);
  const attributes: Record<string, number> = {};
  if (fields.mode !== undefined) attributes.mode = asInteger(fields.mode, 0, 0o7777);
  for (const time of ['atime', 'mtime', 'birthtime']) {
    if (fields[time] !== undefined) attributes[time] = asInteger(fields[time], -MAX_TIME, MAX_TIME);
  }
  return attributes;
}
