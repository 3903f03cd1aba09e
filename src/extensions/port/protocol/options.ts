import { FsError } from '../../../common/fs-error.js';
import { onlyIf, type OptionRules, readOptions } from '../../../common/options.js';
import { DEFAULT_TIMEOUT_MS } from './limits.js';

const SANDBOX = 'share what fs.sandbox(path, options) gives';
const MOUNT = "that is up to the host's mount";

/** Ignoring an option of `sandbox` would give the guest more than was meant. */
const RULES: OptionRules<{ timeout: number }> = {
  defaults: { timeout: DEFAULT_TIMEOUT_MS },
  borrowed: {
    readOnly: onlyIf(false, SANDBOX),
    write: onlyIf(true, SANDBOX),
    writable: onlyIf(true, SANDBOX),
    maxBytes: onlyIf(Infinity, SANDBOX),
    quota: onlyIf(Infinity, SANDBOX),
    maxEntries: onlyIf(Infinity, SANDBOX),
    path: onlyIf('/', SANDBOX),
    root: onlyIf('/', SANDBOX),
    paths: onlyIf(undefined, SANDBOX),
    sandbox: onlyIf(undefined, SANDBOX),
    exclude: onlyIf(undefined, 'a share shows all of its folder'),
    filter: onlyIf(undefined, 'a share shows all of its folder'),
    durability: onlyIf('relaxed', MOUNT),
    storage: onlyIf(undefined, MOUNT),
    seed: onlyIf(undefined, MOUNT),
    syncReads: onlyIf(false, 'a guest reads synchronously after a preload'),
    signal: onlyIf(undefined, 'call close()'),
  },
};

/** Checks the arguments that both ends take, and gives the timeout. */
export function readTimeout(operation: string, port: MessagePort, options: unknown): number {
  const refuse = (reason: string): never => {
    throw new FsError('EINVAL', operation, '', { reason });
  };
  if (typeof (port as MessagePort | undefined)?.start !== 'function') refuse('port must be a MessagePort');
  const { timeout } = readOptions({ operation }, options, RULES);
  if (typeof timeout !== 'number' || !(timeout > 0)) refuse(`timeout must be a time above 0, not ${String(timeout)}`);
  return timeout;
}
