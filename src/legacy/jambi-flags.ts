/** Flags as Qt Jambi takes them: combined with `|`, as several arguments, or in an array. */
export type Flags = (number | readonly number[])[];

export function combine(flags: Flags): number {
  return flags.flat().reduce((all, flag) => all | flag, 0);
}
