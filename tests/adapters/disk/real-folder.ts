import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Browser, Site } from '../../support/browser.js';

/** Answers "Allow on every visit" for a site, in the profile, since no driver can press the browser's own prompts. */
export function allowEditingFiles(browser: Browser, { url }: Site): Promise<void> {
  const file = join(browser.profile, 'Default', 'Preferences');
  const allowed = { [`${url},*`]: { setting: 1 } };
  return browser.restart({
    async meanwhile() {
      const preferences = JSON.parse(await readFile(file, 'utf8').catch(() => '{}'));
      const exceptions = { file_system_read_guard: allowed, file_system_write_guard: allowed };
      preferences.profile = { ...preferences.profile, content_settings: { exceptions } };
      // Or the browser would ask a server about some of the files that are written.
      preferences.safebrowsing = { enabled: false };
      await mkdir(join(file, '..'), { recursive: true });
      await writeFile(file, JSON.stringify(preferences));
    },
  });
}
