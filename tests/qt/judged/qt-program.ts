import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot } from '../../../scripts/entries.js';

/** Where Qt 6.8 is installed. `.ci/run` puts conda-forge's at the default. */
export const QT_PREFIX = process.env.QT_PREFIX ?? join(projectRoot, 'node_modules/.cache/qt-6.8');

/** Compiles one C++ file of the project against Qt Core. */
export function compileWithQt(source: string, program: string, ...flags: string[]): void {
  const compiling = ['-std=c++17', '-fPIC', `-I${QT_PREFIX}/include/qt6`, ...flags];
  const linking = [`-L${QT_PREFIX}/lib`, `-Wl,-rpath,${QT_PREFIX}/lib`, '-lQt6Core'];
  execFileSync('g++', [...compiling, join(projectRoot, source), '-o', program, ...linking]);
}
