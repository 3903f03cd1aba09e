import { launch } from '../../support/browser.js';
import { describeStorage, type DrivenTab } from './browser-suite.js';

describeStorage(async () => {
  const browser = await launch();
  return {
    async open(url) {
      const { call, page } = await browser.open({ url });
      return {
        call: call as DrivenTab['call'],
        reload: async () => void (await page.reload()),
        close: () => page.close(),
      };
    },
    restart: () => browser.restart(),
    close: () => browser.close(),
  };
});
