// Where a program has Node's types, ours are those too, and so fit wherever Node's are expected. An import would fail
// where it has none, so they are reached through the global `process`. Without them, each of these is `unknown`.

export declare const getBuiltinModule: (<Name>(name: Name) => unknown) &
  (typeof globalThis extends { process: { getBuiltinModule: infer Get } } ? Get : unknown);

/** The type of `node:fs`. */
export type NodesModule = ReturnType<typeof getBuiltinModule<'fs'>>;

/** The type of `node:fs/promises`. */
export type NodesPromises = ReturnType<typeof getBuiltinModule<'fs/promises'>>;

/** What a call of either gives. */
export type NodesResult<Module, Call extends string> =
  Module extends Record<Call, (...args: never) => infer Result> ? Awaited<Result> : unknown;

/** Node's `Buffer`. */
export type NodesBuffer = typeof globalThis extends { Buffer: { alloc(size: number): infer Buffer } }
  ? Buffer
  : unknown;
