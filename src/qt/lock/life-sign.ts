// A Web Lock with a name of its own, held only so that others can tell when its holder's tab is gone.
// Web Locks may be missing or refused, so nothing here is needed for exclusion.

function lockName(token: string): string {
  return `qvfs-lock-file:${token}`;
}

/** Resolves to the function that ends the sign, or to undefined if none can be shown. */
export async function showLifeSign(token: string): Promise<(() => void) | undefined> {
  try {
    return await new Promise((resolve, reject) => {
      navigator.locks.request(lockName(token), () => new Promise<void>((end) => resolve(end))).catch(reject);
    });
  } catch {
    return undefined;
  }
}

/** Undefined if there is no telling. */
export async function seesLifeSign(token: string): Promise<boolean | undefined> {
  try {
    // Shared, so that two who ask at once do not take each other for the holder.
    return await navigator.locks.request(lockName(token), { mode: 'shared', ifAvailable: true }, (lock) => !lock);
  } catch {
    return undefined;
  }
}
