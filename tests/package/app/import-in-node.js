// Imports each module named on the command line, and prints its export count and the browser globals it touched.
const BROWSER_GLOBALS = `window self document navigator location indexedDB IDBKeyRange localStorage caches
  BroadcastChannel Worker XMLHttpRequest DOMParser fetch`.split(/\s+/);

const touched = new Set();
for (const name of BROWSER_GLOBALS) {
  Object.defineProperty(globalThis, name, { configurable: true, get: () => void touched.add(name) });
}

const exportCounts = [];
for (const entry of process.argv.slice(2)) exportCounts.push(Object.keys(await import(entry)).length);
console.log(JSON.stringify({ exportCounts, touched: [...touched] }));
