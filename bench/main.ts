import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { projectRoot } from '../scripts/entries.js';
import { breezeMissing } from './breeze.js';
import { measureDisk } from './disk/measure.js';
import { type Options, parseOptions } from './options.js';
import { measurePort } from './port/measure.js';
import { compareOnProject } from './project/compare.js';
import { measureAging, measureDatabase, measureSizes } from './project/limits.js';
import { replaceSection } from './report.js';
import { measureResources } from './resources.js';
import { measureEntries, measureStream } from './scale.js';
import { describeSetting } from './setting.js';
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

/** The workloads that repeat the project elsewhere. */
const BROWSERS = { leveldb: 'LevelDB', firefox: 'Firefox' } as const;

const options = parseOptions(Object.keys(SYSTEMS), ['project', ...[BROWSERS, WORKLOADS, SOLO].flatMap(Object.keys)]);

function describeVersions(...packages: string[]): string {
  const versions = packages.map((name) => {
    const { version } = JSON.parse(readFileSync(join(projectRoot, 'node_modules', name, 'package.json'), 'utf8'));
    return `\`${name}\` ${version}`;
  });
  return `Versions: ${versions.join(', ')}.`;
}

const tidy = async (text: string): Promise<string> =>
  format(text, { ...(await resolveConfig(PAGE)), parser: 'markdown' });

async function writeSection(page: string, section: string, text: string): Promise<void> {
  if (options.write) writeFileSync(page, await tidy(replaceSection(readFileSync(page, 'utf8'), section, text)));
}

async function publish(section: string, results: string, browser?: Options['browser']): Promise<void> {
  const command = `npm run bench -- --workloads ${section === 'small-files' ? Object.keys(WORKLOADS).join() : section}`;
  const text = `${results}\n${await describeSetting({ ...options, browser })} Command: \`${command}\`.`;
  console.log(`\n${await tidy(text)}`);
  await writeSection(section in OWN_PAGES ? join(projectRoot, OWN_PAGES[section]!) : PAGE, section, text);
}

if (options.workloads.includes('project')) {
  const { text, headline, chart } = await compareOnProject(options);
  await publish('project', `${text}\n${describeVersions('@isomorphic-git/lightning-fs', 'opfs-worker')}`);
  await writeSection(README, 'project', headline);
  if (options.write) writeFileSync(CHART, chart);
}
for (const [id, browser] of Object.entries(BROWSERS)) {
  if (!options.workloads.includes(id)) continue;
  const systems = options.systems.filter((system) => !system.startsWith('opfs'));
  await publish(id, (await compareOnProject({ ...options, systems, browser })).text, browser);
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
