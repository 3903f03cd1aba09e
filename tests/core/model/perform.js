// Runs steps on anything with the API of node:fs. Plain JavaScript, as the child process runs it without a compiler.

/** Times that the steps set are all earlier than this, so a later one means "moved by a change". */
const RECENT_MS = 1e12;

function describeStats(stats) {
  return {
    mode: stats.mode.toString(8),
    size: stats.isDirectory() ? 0 : stats.size,
    mtime: stats.mtimeMs > RECENT_MS ? 'recent' : stats.mtimeMs,
  };
}

function describeValue(value) {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('latin1');
  return value?.isDirectory ? describeStats(value) : (value ?? null);
}

/** Expands `{ path }`, relative to `root` and padded to `length` bytes if that is given. */
export function expand(argument, root) {
  if (argument?.path === undefined) return argument;
  const padding = Math.max(1, (argument.length ?? 0) - Buffer.byteLength(root + argument.path));
  return root + '/'.repeat(padding) + argument.path;
}

/** Gives a function that runs one step and describes its outcome. `{ slot }` stands for an open descriptor. */
export function createPerformer(fs, root) {
  const slots = new Map();
  // Node's own `realpath` removes `..` by the text. The native one answers as Linux does.
  const method = (name) => (name.startsWith('realpath') ? fs[name].native : fs[name]);
  const invoke = (call, args, viaCallback) =>
    viaCallback
      ? new Promise((resolve, reject) =>
          method(call)(...args, (error, value) => (error ? reject(error) : resolve(value))),
        )
      : method(`${call}Sync`)(...args);

  async function run({ call, args, into }, viaCallback) {
    if (args[0].slot !== undefined && !slots.has(args[0].slot)) return 'not open';
    const values = args.map((argument) => slots.get(argument?.slot) ?? expand(argument, root));
    if (call === 'read') {
      const buffer = Buffer.alloc(values[1]);
      return buffer.subarray(0, await invoke(call, [values[0], buffer, 0, values[1], values[2]], viaCallback));
    }
    // The C library's realpath skips checks that the kernel makes on every other path, so those come first.
    if (call === 'realpath') fs.statSync(values[0]);
    const value = await invoke(call, values, viaCallback);
    if (call === 'close') slots.delete(args[0].slot);
    // Where the path has `//`, Node reports the first folder made with a slash at its end.
    if (call === 'mkdir') return value?.replace(/\/+$/, '');
    if (call !== 'open') return value;
    // A folder's descriptor goes by its path in qvfs/fs, so only the opening is compared.
    if (fs.fstatSync(value).isDirectory()) return fs.closeSync(value) ?? 'folder';
    if (slots.has(into)) fs.closeSync(slots.get(into));
    slots.set(into, value);
  }

  return {
    perform: (step, viaCallback) =>
      run(step, viaCallback).then(
        (value) => ({ value: describeValue(value) }),
        (error) => ({ code: error.code ?? error.stack }),
      ),
    closeAll: () => slots.forEach((fd) => fs.closeSync(fd)),
  };
}

/** Describes everything below `path`, and leaves it all open to its owner. */
export function unlockAndDescribe(fs, path) {
  const stats = fs.lstatSync(path);
  if (stats.isSymbolicLink()) return { ...describeStats(stats), target: fs.readlinkSync(path) };
  fs.chmodSync(path, 0o700);
  if (stats.isFile()) return { ...describeStats(stats), text: fs.readFileSync(path, 'latin1') };
  const entries = fs.readdirSync(path).map((name) => [name, unlockAndDescribe(fs, `${path}/${name}`)]);
  return { ...describeStats(stats), entries };
}
