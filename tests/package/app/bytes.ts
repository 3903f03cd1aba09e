// Only compiled, never run: the bytes that qvfs gives go into web APIs without a cast.
import { mount, qCompress, QFile, QResource, qUncompress } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { readRcc, writeRcc } from 'qvfs/rcc';
import { exportZip, importZip } from 'qvfs/zip';

const fs = await mount('app');
const nodeFs = createNodeFs(fs);
const handle = await fs.open('/a');
const file = new QFile('a');
const resource = new QResource(':/a');

new Blob([await fs.readFile('/a'), fs.readFileSync('/a'), await handle.read(), handle.readSync()]);
new Blob([await file.readAll(), await file.read(1), await file.readLine(), await file.peek(1)]);
new Blob([resource.data()!, resource.uncompressedData(), qCompress('a'), qUncompress(qCompress('a'))]);
new Blob([nodeFs.readFileSync('/a'), await nodeFs.promises.readFile('/a')]);
for (const entry of readRcc(writeRcc([])).entries) if (entry.type === 'file') new Blob([entry.data, entry.read()]);
new Response(await fs.readFile('/a'));
new Response(writeRcc([]));
new Response(exportZip(fs, '/'));
await crypto.subtle.digest('SHA-256', await fs.readFile('/a'));
fs.createReadStream('/a').pipeThrough(new TextDecoderStream());
fs.createReadStream('/a').pipeThrough(new CompressionStream('gzip'));
exportZip(fs, '/').pipeThrough(new CompressionStream('gzip'));

// Any bytes go in, whatever buffer they are over.
declare const anyBytes: Uint8Array;
await fs.writeFile('/a', anyBytes);
await fs.writeFile('/a', (await fetch('/a')).body!);
await importZip(fs, anyBytes, '/');
readRcc(anyBytes);

// @ts-expect-error The types are not `any`.
export const text: string = await fs.readFile('/a');
