import { MIB, randomBytes, range } from '../pages/tools.js';

const MEDIAN_SIZE = 3000;
const SIGMA = 1.9;
const MAX_SIZE = 4 * MIB;

/** Numbers from 0 up to 1, the same for the same seed. */
export function randomNumbers(count: number, seed: number): number[] {
  return [...new Uint32Array(randomBytes(count * 4, seed).buffer)].map((word) => (word + 0.5) / 2 ** 32);
}

/** The sizes of a project's files. Those of a larger project begin with the same. */
export function logNormalSizes(count: number): number[] {
  const [radii, angles] = [randomNumbers(count, 1), randomNumbers(count, 2)];
  return range(count).map((index) => {
    const normal = Math.sqrt(-2 * Math.log(radii[index]!)) * Math.cos(2 * Math.PI * angles[index]!);
    return Math.min(Math.ceil(MEDIAN_SIZE * Math.exp(SIGMA * normal)), MAX_SIZE);
  });
}
