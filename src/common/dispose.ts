/// <reference lib="esnext.disposable" preserve="true" />

/**
 * A well-known symbol, which is first defined if the engine lacks it, as WebKit does. Where it is missing, the `using`
 * of Vite, esbuild and Babel looks for the registered symbol of this name, and that of TypeScript throws.
 */
function wellKnownSymbol<Name extends 'dispose' | 'asyncDispose'>(name: Name): SymbolConstructor[Name] {
  const symbol = Symbol[name] ?? Symbol.for(`Symbol.${name}`);
  // Where `Symbol` is frozen, this fails without throwing.
  if (!Symbol[name]) Reflect.set(Symbol, name, symbol);
  return symbol;
}

/** The key of the method that `using` calls. Always use it in place of `Symbol.dispose`. */
export const DISPOSE: typeof Symbol.dispose = /* @__PURE__ */ wellKnownSymbol('dispose');

/** The key of the method that `await using` calls. Always use it in place of `Symbol.asyncDispose`. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = /* @__PURE__ */ wellKnownSymbol('asyncDispose');
