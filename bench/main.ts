import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { projectRoot } from '../scripts/entries.js';
import { launch } from '../tests/support/browser.js';
import { breezeMissing } from './breeze.js';
import { parseOptions } from './options.js';
import { comparePeers, SYSTEMS, WORKLOADS } from './peers.js';
import { replaceSection } from './report.js';
import { measureResources } from './resources.js';
import { measureEntries, measureStream } from './scale.js';

const PAGE = join(projectRoot, 'docs/performance.md');
const CHART = join(projectRoot, 'docs/performance.svg');
/** The workloads that measure qvfs alone, each with a section of its own in the page. */
const SOLO = { entries: measureEntries, stream: measureStream, resources: measureResources };

const options = parseOptions(Object.keys(SYSTEMS), [...Object.keys(WORKLOADS), ...Object.keys(SOLO)]);

async function describeSetting(): Promise<string> {
  const browser = await launch();
  const version = browser.context.browser()!.version();
  await browser.close();
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const command = ['npm run bench --', ...process.argv.slice(2)].join(' ').replace(/ --$/, '');
  const shrunk = options.shrink > 1 ? ` **Sizes are divided by ${options.shrink}: the targets do not apply.**` : '';
  return `Chromium ${version} on ${type()}, ${machine}. Command: \`${command}\`.${shrunk}`;
}

function describePeers(): string {
  const versions = ['@isomorphic-git/lightning-fs', '@zenfs/core', '@zenfs/dom', 'isomorphic-git'].map((name) => {
    const { version } = JSON.parse(readFileSync(join(projectRoot, 'node_modules', name, 'package.json'), 'utf8'));
    return `\`${name}\` ${version}`;
  });
  return `Versions: ${versions.join(', ')}.`;
}

const setting = await describeSetting();

async function publish(section: string, results: string): Promise<void> {
  const text = `${results}\n${setting}`;
  const style = { ...(await resolveConfig(PAGE)), parser: 'markdown' };
  console.log(`\n${await format(text, style)}`);
  if (options.write)
    writeFileSync(PAGE, await format(replaceSection(readFileSync(PAGE, 'utf8'), section, text), style));
}

if (options.workloads.some((id) => id in WORKLOADS)) {
  const { text, chart } = await comparePeers(options);
  await publish(
    'peers',
    `${options.write ? '![The table below as a chart](performance.svg)\n\n' : ''}${text}\n${describePeers()}`,
  );
  if (options.write) writeFileSync(CHART, chart);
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
