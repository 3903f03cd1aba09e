import { mount } from 'qvfs';
import { useFileSystem } from 'qvfs/fs/module';
import { portableJobs } from './portable-jobs.js';
import { createProject } from './project.js';

onmessage = async ({ data: name }) => {
  try {
    const storage = await mount(name, { syncReads: true });
    useFileSystem(storage, { link: 'copy' });
    createProject('/tmp/job');
    postMessage({ result: await portableJobs[name]('/tmp/job') });
  } catch (error) {
    postMessage({ failure: error.stack });
  }
};
