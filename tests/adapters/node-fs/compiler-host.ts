import type { NodeFs } from 'qvfs/fs';
import ts from 'typescript';

function createHost(fs: NodeFs, project: string): ts.CompilerHost {
  const stat = (path: string) => fs.statSync(path, { throwIfNoEntry: false });
  const readFile = (path: string) => (stat(path)?.isFile() ? fs.readFileSync(path, 'utf8') : undefined);
  return {
    readFile,
    fileExists: (path) => stat(path)?.isFile() ?? false,
    directoryExists: (path) => stat(path)?.isDirectory() ?? false,
    getDirectories: (path) => fs.readdirSync(path).filter((name) => stat(`${path}/${name}`)?.isDirectory()),
    realpath: (path) => fs.realpathSync(path),
    getSourceFile(path, version) {
      const text = readFile(path);
      return text === undefined ? undefined : ts.createSourceFile(path, text, version);
    },
    writeFile(path, text) {
      fs.mkdirSync(path.slice(0, path.lastIndexOf('/')), { recursive: true });
      fs.writeFileSync(path, text);
    },
    getDefaultLibFileName: (options) => `${project}/node_modules/typescript/lib/${ts.getDefaultLibFileName(options)}`,
    getCurrentDirectory: () => project,
    getCanonicalFileName: (path) => path,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => '\n',
  };
}

export function compile(fs: NodeFs, project: string): string[] {
  const host = createHost(fs, project);
  const { config } = ts.readConfigFile(`${project}/tsconfig.json`, host.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, project);
  const sources = fs.readdirSync(`${project}/src`, { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  const roots = sources.map((name) => `${project}/src/${name}`);
  const program = ts.createProgram(roots, options, host);
  program.emit();
  return ts.getPreEmitDiagnostics(program).map((problem) => ts.formatDiagnostic(problem, host).trim());
}
