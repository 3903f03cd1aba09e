import type { Rope } from '../contents/rope.js';
import type { Command } from '../operations/command.js';
import type { Editor } from '../tree/editor.js';
import type { OpenFile } from '../tree/open-file.js';
import { lookUp } from '../tree/resolve.js';
import { Root } from '../tree/root.js';
import { inherited } from '../tree/tree.js';
import { Call } from '../views/call.js';
import type { CommandStep } from './command-step.js';
import { Trace } from './trace.js';

type Without<Type, Keys extends PropertyKey> = Type extends unknown ? Omit<Type, Keys> : never;

/** The part of a command that is JSON. */
export type PlainCommand = Without<Command, 'data' | 'file' | 'staging'>;

/** A step as JSON, to be run somewhere else: by the next page for a will, or by the host for a guest. Its data goes apart. */
export interface WrittenStep {
  readonly command: PlainCommand;
  readonly path: string;
  readonly destination: string | undefined;
  /** The names that lead to the sandbox that it was made in, if any. */
  readonly root: readonly string[] | undefined;
  readonly now: number;
  /** The ids of the entries that it makes, and which entry each is for. Writers before format 3 give no names. */
  readonly ids: readonly number[];
  readonly names: readonly string[] | undefined;
  /** Where the file of a handle was. */
  readonly file: readonly [dir: number, name: string, id: number] | undefined;
}

/** What a reader puts in the place of all that could not be written down. */
export interface Surroundings {
  readonly editor: Editor;
  /** What the writer's root stands for. */
  readonly root: Root;
  readonly operation: string;
  readonly data: Rope;
  readonly file: OpenFile | undefined;
}

/** The step must have run. */
export function writeDown({ call, command, trace, fileWasAt }: CommandStep): WrittenStep {
  const { now, ids } = trace as Trace;
  const { data, file, staging, ...plain } = command as Command & Partial<Record<'data' | 'file' | 'staging', unknown>>;
  return {
    command: plain,
    path: call.path,
    destination: call.destination,
    root: call.root.depth ? call.root.names : undefined,
    now,
    ids: [...ids.values()],
    names: [...ids.keys()],
    file: fileWasAt && [fileWasAt.dir, fileWasAt.name, fileWasAt.id],
  };
}

export function readBack(written: WrittenStep, around: Surroundings): [Call, Command] {
  const { editor, operation, data, file } = around;
  const root = written.root ? new Root(written.root, around.root) : around.root;
  const command = { ...written.command, data, file } as Command;
  return [new Call(editor, root, operation, written.path, written.destination), command];
}

/**
 * Ids without names can only be handed out in order. That is safe for a command's own entry, which comes first, and for
 * the others if the step finds what its writer found. The rest get new ids. `changedFolders` are those in which others
 * have set rows since, or undefined if that is not known.
 */
export function traceOf(written: WrittenStep, call: Call, changedFolders: ReadonlySet<number> | undefined): Trace {
  const { command, now, ids, names } = written;
  const trace = new Trace(now);
  if (names) names.forEach((name, index) => trace.ids.set(name, ids[index] as number));
  else if (changedFolders && findsTheSame(call, changedFolders)) trace.unnamedIds = ids;
  else trace.unnamedIds = ids.slice(0, 'recursive' in command && command.recursive ? 0 : 1);
  return trace;
}

/** For a copy, only changes in its source and its destination count. */
function findsTheSame({ editor, root, path, destination }: Call, changedFolders: ReadonlySet<number>): boolean {
  if (!changedFolders.size || destination === undefined) return !changedFolders.size;
  const ends = [path, destination].map((each) => lookUp(editor, root, each, 'with-slash'));
  const inside = new Map<number, boolean | undefined>(
    ends.flatMap((end) => (typeof end === 'string' ? [] : [[end.entry.id, true]])),
  );
  return typeof ends[0] !== 'string' && ![...changedFolders].some((dir) => inherited(editor, dir, inside, () => true));
}
