import { startChromium, startFirefox } from '../../storage/browsers/drivers.js';
import type { Site } from '../../support/browser.js';

/** Lets `inFrame` ask a previewed page. */
export const AGENT = `<script>
  const get = (...request) => fetch(...request).then(async (response) => [response.status, await response.text()]);
  onmessage = ({ data, ports: [port] }) => data === 'qvfs-preview' ||
    (async () => eval(data))().catch((error) => error.name).then((value) => port.postMessage(value));
</script>`;

/** Those of Playwright's list that would call the network. */
const QUIET = 'AimEnabled,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch';

/** Playwright switches off two things that users have: the back/forward cache, and frames' storage for each site. */
export const AS_USERS_HAVE_IT = {
  args: [`--disable-features=${QUIET}`],
  ignoreDefaultArgs: ['--disable-back-forward-cache'],
};

export const BROWSERS = [
  ['Chromium', () => startChromium(AS_USERS_HAVE_IT)],
  ['Firefox', startFirefox],
] as const;

/** Another origin, and another site, on the same server. Browsers take every name below localhost for loopback. */
export const originAt = (site: Site, name: string) => site.url.replace('127.0.0.1', `${name}.localhost`);
