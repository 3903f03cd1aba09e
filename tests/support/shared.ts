import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('../../../shared', import.meta.url));

/** The folder of extra cases beside the checkout, if there is one. Tests run its cases on top of their fixtures. */
export const sharedDir: string | undefined = existsSync(`${folder}/qt-cases`) ? folder : undefined;
