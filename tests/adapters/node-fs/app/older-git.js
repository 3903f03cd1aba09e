// Prints what an isomorphic-git that compares whole seconds makes of an edit of the same size, while the clock stands still.
import git from 'isomorphic-git-1.30';
import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';

const instant = Math.ceil(Date.now() / 1000) * 1000;
Date.now = () => instant;

const fs = createNodeFs(await mount('git', { storage: 'memory' }));
const file = { fs, dir: '/tmp', filepath: 'digit' };
await git.init(file);
await fs.promises.writeFile('/tmp/digit', '0');
await git.add(file);
await git.commit({ ...file, message: 'Add a digit', author: { name: 'Ada' } });
const before = await git.status(file);
await fs.promises.writeFile('/tmp/digit', '1');
const [[, head, workdir]] = await git.statusMatrix(file);
console.log(JSON.stringify([before, await git.status(file), workdir !== head]));
