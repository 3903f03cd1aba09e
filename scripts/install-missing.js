// Lets `npm start` and `npm test` work on a fresh clone, and after a pull that changed the dependencies.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));

function isInstalled([folder, { version }]) {
  const manifest = `${folder}/package.json`;
  return existsSync(new URL(manifest, root)) && readJson(manifest).version === version;
}

// Optional packages are mostly other platforms' binaries.
const needed = Object.entries(readJson('package-lock.json').packages).filter(
  ([folder, { optional }]) => folder !== '' && !optional,
);

if (!needed.every(isInstalled)) {
  console.log('Installing dependencies…');
  execSync('npm install --include=dev --ignore-scripts --no-save', { cwd: root, stdio: 'inherit' });
}
