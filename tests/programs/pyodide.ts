import { join } from 'node:path';
import { loadPyodide, type PyodideAPI } from 'pyodide';
import { loadPyodide as loadOlderPyodide } from 'pyodide-emscripten3';
import { projectRoot } from '../../scripts/entries.js';

const filesOf = (name: string) => ({ indexURL: join(projectRoot, 'node_modules', name) });

/** Real Emscripten programs that run in Node. The interface for file systems has changed between these versions. */
export const PYODIDES = [
  { emscripten: 5, load: () => loadPyodide(filesOf('pyodide')) },
  { emscripten: 3, load: () => loadOlderPyodide(filesOf('pyodide-emscripten3')) as unknown as Promise<PyodideAPI> },
];
