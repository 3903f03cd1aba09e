import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';

const { promises } = createNodeFs(await mount('stored'));

/** Tries to take every name, and gives those that it got. */
export async function claim(names: string[], owner: string) {
  const attempts = names.map(async (name) => {
    const handle = await promises.open(`/tmp/${name}`, 'wx').catch((error) => {
      if (error.code !== 'EEXIST' || error.errno !== -17) throw error;
    });
    await handle?.writeFile(owner);
    await handle?.close();
    return handle ? [name] : [];
  });
  return (await Promise.all(attempts)).flat();
}

export async function owners(names: string[]) {
  return Promise.all(names.map(async (name) => (await promises.readFile(`/tmp/${name}`)).toString()));
}
