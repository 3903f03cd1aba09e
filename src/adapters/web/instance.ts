/** The instances of a global class. It is `never` where the class is unknown, as in Node, so our types load there. */
export type Instance<Name extends string> = typeof globalThis extends Record<Name, { prototype: infer T }> ? T : never;
