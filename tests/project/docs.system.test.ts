import ts from 'typescript';
import { expect, test } from 'vitest';
import { entries, projectRoot } from '../../scripts/entries.js';
import { allPages, samplesOf, type Sample } from '../support/samples.js';

const samples = allPages().flatMap(samplesOf);

/** `paths` does not apply to a reference to types, and the checkout may not be built. */
const CLIENT_TYPES = ['types="qvfs/vite/client"', `path="${projectRoot}src/tools/vite/client.d.ts"`] as const;

/** A sample that names its file in its first line can be imported by the others of its page. */
function fileOf({ page, line, code }: Sample): string {
  const name = /^\/\/ ([\w.-]+\.ts)\n/.exec(code)?.[1] ?? `${line}.ts`;
  return `${projectRoot}${page}/${name}`;
}

/** Checks each sample as a module of its own, with the project's strictness, and lists the errors by page and line. */
function typeErrors(samples: Sample[], lib: string[]): string[] {
  const { options } = ts.convertCompilerOptionsFromJson(
    {
      strict: true,
      skipLibCheck: true,
      target: 'es2022',
      module: 'esnext',
      moduleResolution: 'bundler',
      moduleDetection: 'force',
      lib: ['es2023', 'esnext.disposable', ...lib],
      types: ['node', 'vite/client'],
      paths: Object.fromEntries(Object.entries(entries).map(([name, file]) => [name, [projectRoot + file]])),
    },
    projectRoot,
  );
  const files = new Map(samples.map((sample) => [fileOf(sample), sample]));
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => files.get(file)?.code.replace(...CLIENT_TYPES) ?? ts.sys.readFile(file);
  host.fileExists = (file) => files.has(file) || ts.sys.fileExists(file);
  host.directoryExists = undefined;
  const program = ts.createProgram([...files.keys()], options, host);

  return [...files].flatMap(([name, { page, line }]) => {
    const file = program.getSourceFile(name)!;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => {
      const offset = file.getLineAndCharacterOfPosition(error.start ?? 0).line + 1;
      return `${page}:${line + offset}: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`;
    });
  });
}

const isForWorker = ({ code }: Sample) => /ServiceWorkerGlobalScope|lib="webworker"/i.test(code);
const DOM = ['dom', 'dom.iterable', 'dom.asynciterable'];

test('the samples for pages and tools type-check, and a wrong one would not', () => {
  const wrong = { page: 'wrong.md', line: 1, code: "import { mount } from 'qvfs';\nawait mount(42);" };
  const forPages = samples.filter((sample) => !isForWorker(sample));
  expect(forPages).not.toEqual([]);
  expect(typeErrors([...forPages, wrong], DOM)).toEqual([expect.stringMatching(/^wrong.md:3: Argument of type/)]);
});

test('the samples for service workers type-check', () => {
  expect(typeErrors(samples.filter(isForWorker), ['webworker', 'webworker.iterable'])).toEqual([]);
});
