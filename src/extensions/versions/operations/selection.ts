/** Some of what is at and below a path. Undefined stands for all of it. */
export type Selection = Part | undefined;

interface Part {
  /** False for a folder that is only on the way to what was chosen. */
  isChosen: boolean;
  readonly below: Map<string, Selection>;
}

/** Each path is given as the names that lead to it. Unless `recursive`, a folder is chosen without what is in it. */
export function selectionOf(paths: readonly (readonly string[])[], recursive: boolean): Selection {
  const newPart = (): Part => ({ isChosen: false, below: new Map() });
  const aboveTop = newPart();
  aboveTop.below.set('', newPart());
  for (const names of paths) {
    let parent: Selection = aboveTop;
    let last = '';
    for (const name of names) {
      parent = parent?.below.get(last);
      if (parent && !parent.below.has(name)) parent.below.set(name, newPart());
      last = name;
    }
    const part = parent?.below.get(last);
    if (recursive) parent?.below.set(last, undefined);
    else if (part) part.isChosen = true;
  }
  return aboveTop.below.get('');
}

export function isOnTheWay({ selection }: { readonly selection: Selection }): boolean {
  return selection?.isChosen === false;
}
