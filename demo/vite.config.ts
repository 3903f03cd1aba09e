import { defineConfig } from 'vite';
// In your own app, import the plugin from 'qvfs/vite' and leave out the aliases, which point at this checkout.
import { sourceAliases } from '../scripts/entries.js';
import { qvfs } from '../src/tools/vite/index.js';
import { scriptText } from './script-plugin.js';
import { serviceWorker } from './service-worker-plugin.js';

export default defineConfig({
  base: './',
  plugins: [
    qvfs({ hidden: true, publish: { input: '../src', output: 'source', prune: true } }),
    scriptText(),
    serviceWorker(),
  ],
  resolve: { alias: sourceAliases },
  build: {
    outDir: '../dist-demo',
    emptyOutDir: true,
    target: 'es2022',
    chunkSizeWarningLimit: 1000,
    rolldownOptions: { checks: { bundlerTimings: false } },
  },
});
