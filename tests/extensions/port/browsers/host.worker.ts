import { mount } from 'qvfs';
import { shareFileSystem } from 'qvfs/port';

addEventListener('message', async ({ ports }) => shareFileSystem(await mount('in a worker'), ports[0]!));
