import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { compile } from './compiler-host.js';

const mounting = mount('typescript', { syncReads: true });

onmessage = async () => {
  try {
    const storage = await mounting;
    await storage.refresh();
    const problems = compile(createNodeFs(storage), '/project');
    await storage.flush();
    postMessage({ problems, hasNodeGlobals: 'Buffer' in globalThis || 'process' in globalThis });
  } catch (error) {
    postMessage({ error: String(error) });
  }
};
