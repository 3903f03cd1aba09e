/** What the writer takes from Node when it runs there. A browser has none of it. */
interface Host {
  process?: {
    env?: Record<string, string | undefined>;
    getBuiltinModule?: (name: string) => unknown;
  };
}

interface NodeZlib {
  zstdCompressSync?: (data: Uint8Array, options: { params: Record<number, number> }) => Uint8Array;
  constants: { ZSTD_c_compressionLevel: number };
}

/** Compresses with the encoder that Node has from version 22.15, or gives nothing. */
export function builtInZstd(data: Uint8Array, level: number): Uint8Array | undefined {
  const zlib = (globalThis as Host).process?.getBuiltinModule?.('node:zlib') as NodeZlib | undefined;
  return zlib?.zstdCompressSync?.(data, { params: { [zlib.constants.ZSTD_c_compressionLevel]: level } });
}

/** The time, in milliseconds, that the environment sets for a reproducible build. */
export function sourceDate(warn: (message: string) => void): number | undefined {
  for (const name of ['SOURCE_DATE_EPOCH', 'QT_RCC_SOURCE_DATE_OVERRIDE']) {
    const value = (globalThis as Host).process?.env?.[name]?.trim();
    if (!value) continue;
    if (/^\d{1,12}$/.test(value)) return Number(value) * 1000;
    warn(`ignoring ${name}=${value}, which is not a number of seconds since 1970`);
  }
  return undefined;
}

/** Where warnings go if nobody asks for them. */
export function warnOnConsole(message: string): void {
  console.warn(`qvfs: ${message}`);
}
