import { hash, noise } from '../../helpers.js';
import { mounted } from '../tabs.page.js';

/** Parts of an app that each save as the page goes. Each but the first finds a commit in flight. */
export function saveOnLeaving(round: number, sizes: number[]) {
  for (const [index, size] of sizes.entries()) {
    addEventListener('pagehide', () => {
      const report = (state: string) => localStorage.setItem(`${mounted().name} ${round}-${index}`, state);
      try {
        report('begun');
        mounted().writeFileSync(`/tmp/${round}-${index}`, noise(size, index));
        mounted().writeFileSync('/saves', `${round}-${index} `, { append: true });
        report('finished');
      } catch (error) {
        report(String(error));
      }
    });
  }
}

/** How far each of those listeners is known to have got, or what it threw. */
export function statesOfListeners(round: number, sizes: number[]) {
  return sizes.map((_, index) => localStorage.getItem(`${mounted().name} ${round}-${index}`) ?? 'not begun');
}

/** Adds a listener that takes longer than Chromium waits for a closing tab. */
export function dawdleOnLeaving() {
  addEventListener('pagehide', () => {
    for (const end = Date.now() + 1000; Date.now() < end;);
  });
}

/** Keeps a commit in flight, and more changes waiting behind it. */
export function keepBusy() {
  void (async () => {
    for (;;) await mounted().writeFile('/busy', noise(100_000, 1));
  })();
}

export async function savedOnLeaving(round: number, sizes: number[]) {
  const fs = mounted();
  await fs.refresh();
  const isWhole = async (size: number, index: number) =>
    fs.exists(`/tmp/${round}-${index}`) &&
    hash(await fs.readFile(`/tmp/${round}-${index}`)) === hash(noise(size, index));
  return Promise.all(sizes.map(isWhole));
}
