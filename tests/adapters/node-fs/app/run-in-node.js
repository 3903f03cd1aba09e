// Runs every job below a folder, on the disk or with `fs` replaced by qvfs, and prints the results by package.
import Module, { register } from 'node:module';

const [system, folder] = process.argv.slice(2);

async function replaceFs() {
  const { mount } = await import('qvfs');
  const { default: fs, useFileSystem } = await import('qvfs/fs/module');
  const storage = await mount('jobs', { storage: 'memory' });
  useFileSystem(storage, { link: 'copy' });

  const load = Module._load;
  const modules = new Map(Object.entries({ fs, 'fs/promises': fs.promises }));
  Module._load = (name, ...rest) => modules.get(name.replace(/^node:/, '')) ?? load(name, ...rest);
  const hook = `export const resolve = (name, context, next) => {
    const alias = name.replace(/^(?:node:)?fs(\\/promises)?$/, 'qvfs/fs/module$1');
    return next(alias, context);
  };`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

if (system === 'qvfs') await replaceFs();
process.umask(0o022);

const { createProject } = await import('./project.js');
const { portableJobs } = await import('./portable-jobs.js');
const { nodeJobs } = await import('./node-jobs.js');

const results = {};
for (const [name, job] of Object.entries({ ...portableJobs, ...nodeJobs })) {
  createProject(`${folder}/${name}`);
  results[name] = await job(`${folder}/${name}`);
}
console.log(JSON.stringify(results));
