/** By the name of their module in a folder of pages. */
export const SYSTEMS: Record<string, { name: string; color: string }> = {
  qvfs: { name: 'qvfs', color: '#0072b2' },
  'lightning-fs': { name: 'lightning-fs', color: '#e69f00' },
  'opfs-worker': { name: 'opfs-worker', color: '#009e73' },
  zenfs: { name: 'ZenFS', color: '#cc79a7' },
  indexeddb: { name: 'Raw IndexedDB', color: '#999' },
  'opfs-file': { name: 'One OPFS file', color: '#444' },
};
