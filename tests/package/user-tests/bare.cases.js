// What happens to a user who has not read the recipe.
/* global test, expect */
import 'fake-indexeddb/auto';
import { mount } from 'qvfs';

const isMissing = (name) => typeof globalThis[name] === 'undefined';

test('mount works, or names something that is missing', async () => {
  let fs;
  try {
    fs = await mount('app');
  } catch (error) {
    expect(error.name).toBe('FsError');
    expect(error.message).not.toMatch(/is not defined/);
    expect(
      ['structuredClone', 'TextEncoder', 'TextDecoder'].filter(isMissing).map((name) => error.message.includes(name)),
    ).toContain(true);
    return;
  }
  await fs.writeFile('/é', 'é'.repeat(70_000));
  await fs.close();
  const reloaded = await mount('app');
  expect(await reloaded.readText('/é')).toHaveLength(70_000);
  await reloaded.close();
});
