/** Missing outside secure contexts. */
function manager(): Partial<StorageManager> | undefined {
  return (globalThis as { navigator?: Partial<Navigator> }).navigator?.storage;
}

/** The browser's figures for the whole origin, as far as it tells them. */
export async function estimate(): Promise<StorageEstimate> {
  const figures = manager()?.estimate?.();
  return (await figures?.catch(() => undefined)) ?? {};
}

export async function persist(): Promise<boolean> {
  const storage = manager();
  // Workers may ask whether it is granted, but not for it.
  return !!(await (storage?.persist?.() ?? storage?.persisted?.())?.catch(() => false));
}
