import type { Setting } from './ini-values.js';

interface Branch {
  setting?: Setting;
  /** Only those that hold a setting, or lead to one. */
  children?: Map<string, Branch>;
}

/** Settings by the parts of their keys, so that a question about a group costs only what is in that group. */
export class KeyTree {
  readonly #root: Branch = {};

  get(key: string): Setting | undefined {
    return this.#find(key.split('/'))?.setting;
  }

  /** Without a setting, it removes that key alone. */
  set(key: string, setting: Setting | undefined): void {
    const names = key.split('/');
    const trail = [this.#root];
    for (const name of names) {
      const children = (trail.at(-1)!.children ??= new Map<string, Branch>());
      trail.push(children.get(name) ?? children.set(name, {}).get(name)!);
    }
    trail.at(-1)!.setting = setting;
    for (let branch; names.length && !(branch = trail.pop()!).setting && !branch.children?.size;) {
      trail.at(-1)!.children!.delete(names.pop()!);
    }
  }

  /** The keys directly in a group. Here and below, `prefix` is empty or ends in a slash. */
  childKeys(prefix: string): string[] {
    return this.#childrenOf(prefix).flatMap(([name, { setting }]) => (setting ? [name] : []));
  }

  childGroups(prefix: string): string[] {
    return this.#childrenOf(prefix).flatMap(([name, { children }]) => (children?.size ? [name] : []));
  }

  /** All keys in and below a group, without the prefix. */
  allKeys(prefix: string): string[] {
    const found = this.#childrenOf(prefix);
    for (const [key, { children }] of found)
      for (const [name, child] of children ?? []) found.push([`${key}/${name}`, child]);
    return found.flatMap(([key, { setting }]) => (setting ? [key] : []));
  }

  #childrenOf(prefix: string): [name: string, Branch][] {
    return [...(this.#find(prefix.split('/').slice(0, -1))?.children ?? [])];
  }

  #find(names: readonly string[]): Branch | undefined {
    return names.reduce<Branch | undefined>((branch, name) => branch?.children?.get(name), this.#root);
  }
}
