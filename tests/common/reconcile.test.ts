import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type FileNode, reconcile, type Tree, type TreeNode, UNTOUCHABLE } from '../../src/common/folders/reconcile.js';

/** A string is a file's contents, `?` is like no other, and `!` is untouchable. */
type Sketch = { [name: string]: Sketch | string };

function treeOf(sketch: Sketch): Tree<FileNode> {
  const nodeOf = (value: Sketch | string): TreeNode<FileNode> => {
    if (typeof value !== 'string') return { kind: 'folder', children: treeOf(value) };
    return value === '!' ? UNTOUCHABLE : { kind: 'file', content: value === '?' ? undefined : value };
  };
  return new Map(Object.entries(sketch).map(([name, value]) => [name, nodeOf(value)]));
}

const decide = (base: Sketch, ours: Sketch, theirs: Sketch) => reconcile(treeOf(base), treeOf(ours), treeOf(theirs));
const linesOf = (decisions: ReturnType<typeof decide>) =>
  decisions.map((it) =>
    [it.action, 'side' in it && it.side, it.path, 'undoesRemoval' in it && it.undoesRemoval && 'again']
      .filter(Boolean)
      .join(' '),
  );

test.each<[Sketch, Sketch, Sketch, string[]]>([
  [{ a: '1' }, { a: '1' }, { a: '1' }, []],
  [{ a: '1' }, { a: '2' }, { a: '1' }, ['copy theirs /a']],
  [{ a: '1' }, { a: '2' }, { a: '2' }, ['agree /a']],
  [{ a: '1' }, {}, {}, ['agree /a']],
  [{ a: '1' }, { a: '2' }, { a: '3' }, ['conflict /a']],
  [{}, { a: '?' }, { a: '?' }, ['conflict /a']],
  [{ a: '1' }, {}, { a: '1' }, ['remove theirs /a']],
  [{ a: '1' }, {}, { a: '2' }, ['copy ours /a again']],
  [{ a: '1' }, { a: '!' }, { a: '2' }, []],
  [{ d: { a: '1' } }, {}, { d: { a: '1' } }, ['remove theirs /d/a', 'remove theirs /d']],
  [{ d: { a: '1' } }, {}, { d: { a: '1', b: '!' } }, ['remove theirs /d/a']],
  [
    { d: { a: '1' } },
    {},
    { d: { a: '1', b: '2' } },
    ['copy ours /d again', 'remove theirs /d/a', 'copy ours /d/b again'],
  ],
  [{ d: { a: '1' } }, { d: '2' }, { d: { a: '1' } }, ['remove theirs /d/a', 'remove theirs /d', 'copy theirs /d']],
  [{ d: { a: '1' } }, { d: '2' }, { d: { a: '1', b: '2' } }, ['conflict /d']],
  [{ d: '1' }, { d: { a: '2' } }, { d: '1' }, ['remove theirs /d', 'copy theirs /d', 'copy theirs /d/a']],
])('from %j, %j and %j give %j', (base, ours, theirs, wanted) => {
  expect(linesOf(decide(base, ours, theirs))).toEqual(wanted);
});

function flatten(sketch: Sketch, folder = ''): [string, string][] {
  return Object.entries(sketch).flatMap(([name, value]): [string, string][] =>
    typeof value === 'string'
      ? [[`${folder}/${name}`, value]]
      : [[`${folder}/${name}`, 'folder'], ...flatten(value, `${folder}/${name}`)],
  );
}

test('decisions can be carried out in order, destroy only what is agreed, and leave the sides alike', () => {
  const sketchOf = (leaves: string[], depth = 3): fc.Arbitrary<Sketch> => {
    const leaf = fc.constantFrom(...leaves);
    return fc.dictionary(fc.constantFrom('a', 'b'), depth ? fc.oneof(leaf, sketchOf(leaves, depth - 1)) : leaf);
  };
  const side = sketchOf(['1', '1', '1', '2', '3', '!']);
  const property = fc.property(sketchOf(['1', '2']), side, side, (base, ours, theirs) => {
    const agreed = new Map(flatten(base));
    const sides = { ours: new Map(flatten(ours)), theirs: new Map(flatten(theirs)) };
    const open = [...sides.ours, ...sides.theirs].filter(([, value]) => value === '!').map(([path]) => path);
    const decisions = decide(base, ours, theirs);
    for (const decision of decisions) {
      const { path } = decision;
      if (decision.action === 'conflict') open.push(path);
      if (!('side' in decision)) continue;
      const [to, from] = [sides[decision.side], sides[decision.side === 'ours' ? 'theirs' : 'ours']];
      if (to.has(path)) expect(to.get(path)).toBe(agreed.get(path));
      expect([...to.keys()].filter((each) => each.startsWith(`${path}/`))).toEqual([]);
      if (path.length > 2) expect(to.get(path.slice(0, -2))).toBe('folder');
      if (decision.action === 'remove') to.delete(path);
      else to.set(path, from.get(path)!);
    }
    const settled = (side: Map<string, string>) =>
      [...side].filter(([path]) => !open.some((each) => each.startsWith(path) || path.startsWith(each))).sort();
    expect(settled(sides.ours)).toEqual(settled(sides.theirs));
    const mirrored = linesOf(decide(base, theirs, ours)).map((line) =>
      line.replace(/ours|theirs/, (it) => (it === 'ours' ? 'theirs' : 'ours')),
    );
    expect(mirrored.sort()).toEqual(linesOf(decisions).sort());
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
