/** What usually turns up in a bundle's place, by how it begins. */
const LOOKALIKES: [RegExp, string][] = [
  [/^(q|qr|qre)?$/, 'empty or cut off'],
  [/^\W*\/\*[^]*Resource object code/, 'generated C++: convert it with `qvfs rcc`'],
  [/Resource object code|qt_resource_data/, 'generated Python: convert it with `qvfs rcc`'],
  [/<(!doctype )?rcc\b/i, 'a .qrc file: compile it with `qvfs rcc`'],
  [/<(!doctype html|html|head|body|script)\b/i, "an HTML page, such as a server's fallback: check the URL"],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer: run `git lfs pull`'],
  [/^PK/, 'a zip archive'],
];

/** Says what a file without the magic number is instead. */
export function describeWrongFile(bytes: Uint8Array): string {
  // Without its zeros, UTF-16 reads as well as ASCII does.
  const start = String.fromCharCode(...bytes.subarray(0, 4096)).replace(/(?<=[^\0])\0/g, '');
  const found = LOOKALIKES.find(([pattern]) => pattern.test(start));
  return `not an .rcc bundle: it ${found ? `is ${found[1]}` : "does not start with 'qres'"}`;
}
