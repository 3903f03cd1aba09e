import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { projectRoot } from '../scripts/entries.js';
import { launch } from '../tests/support/browser.js';
import { breezeMissing } from './breeze.js';
import { measureDisk } from './disk/measure.js';
import { parseOptions } from './options.js';
import { measurePort } from './port/measure.js';
import { compareOnProject } from './project/compare.js';
import { measureAging, measureDatabase, measureSizes } from './project/limits.js';
import { replaceSection } from './report.js';
import { measureResources } from './resources.js';
import { measureEntries, measureStream } from './scale.js';
import { compareOnSmallFiles, WORKLOADS } from './small-files.js';
import { SYSTEMS } from './systems.js';
import { measureVersions } from './versions/measure.js';

const PAGE = join(projectRoot, 'docs/performance.md');
const README = join(projectRoot, 'README.md');
const CHART = join(projectRoot, 'docs/performance.svg');
const OWN_PAGES: Record<string, string> = { versions: 'docs/versions.md', port: 'docs/sandbox.md' };
/** The workloads that measure qvfs alone, each with a section of its own in the page. */
const SOLO = {
  sizes: measureSizes,
  aged: measureAging,
  database: measureDatabase,
  entries: measureEntries,
  stream: measureStream,
  resources: measureResources,
  port: measurePort,
  versions: measureVersions,
  disk: measureDisk,
};

const options = parseOptions(Object.keys(SYSTEMS), ['project', ...Object.keys(WORKLOADS), ...Object.keys(SOLO)]);

async function describeSetting(): Promise<string> {
  const browser = await launch();
  const version = browser.context.browser()!.version();
  await browser.close();
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const command = ['npm run bench --', ...process.argv.slice(2)].join(' ').replace(/ --$/, '');
  const shrunk = options.shrink > 1 ? ` **Sizes are divided by ${options.shrink}: the targets do not apply.**` : '';
  return `Chromium ${version} on ${type()}, ${machine}. Command: \`${command}\`.${shrunk}`;
}

function describeVersions(...packages: string[]): string {
  const versions = packages.map((name) => {
    const { version } = JSON.parse(readFileSync(join(projectRoot, 'node_modules', name, 'package.json'), 'utf8'));
    return `\`${name}\` ${version}`;
  });
  return `Versions: ${versions.join(', ')}.`;
}

const setting = await describeSetting();

const tidy = async (text: string): Promise<string> =>
  format(text, { ...(await resolveConfig(PAGE)), parser: 'markdown' });

async function writeSection(page: string, section: string, text: string): Promise<void> {
  if (options.write) writeFileSync(page, await tidy(replaceSection(readFileSync(page, 'utf8'), section, text)));
}

async function publish(section: string, results: string): Promise<void> {
  const text = `${results}\n${setting}`;
  console.log(`\n${await tidy(text)}`);
  await writeSection(section in OWN_PAGES ? join(projectRoot, OWN_PAGES[section]!) : PAGE, section, text);
}

if (options.workloads.includes('project')) {
  const { text, headline, chart } = await compareOnProject(options);
  await publish('project', `${text}\n${describeVersions('@isomorphic-git/lightning-fs', 'opfs-worker')}`);
  await writeSection(README, 'project', headline);
  if (options.write) writeFileSync(CHART, chart);
}
if (options.workloads.some((id) => id in WORKLOADS)) {
  const versions = describeVersions('@isomorphic-git/lightning-fs', '@zenfs/core', '@zenfs/dom', 'isomorphic-git');
  await publish('small-files', `${await compareOnSmallFiles(options)}\n${versions}`);
}
for (const [id, measure] of Object.entries(SOLO)) {
  if (!options.workloads.includes(id) || !options.systems.includes('qvfs')) continue;
  if (id === 'resources' && breezeMissing) {
    console.error(breezeMissing);
    process.exitCode = 1;
  } else {
    await publish(id, await measure(options));
  }
}
