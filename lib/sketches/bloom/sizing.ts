// From a capacity and an error rate to a shape. This is part of the saved format, so it uses only
// arithmetic that IEEE 754 rounds in one way: no exp, log or pow.

import { type BloomShape, LANE_CELLS, LANES, MAX_PARTS } from '../../backend/bloom';

/** The options that size a filter. */
export type BloomLayout = Readonly<Record<'capacity' | 'errorRate', number>>;

/** Below this, whole 64-bit hashes would collide too often in the largest filters. */
export const MIN_ERROR_RATE = 1e-9;

/** The most keys that a block is planned for. */
const MAX_LOAD = 256;

/** Each part costs a cache miss, so one more must save a tenth of the memory. */
const WORTH_A_PART = 0.9;

function power(base: number, exponent: number): number {
  let result = 1;
  for (let i = 0; i < exponent; i++) result *= base;
  return result;
}

/** The chance that one part passes a stranger, when its blocks hold Poisson(`load`) keys. */
function partRate(load: number): number {
  let [weight, weights, rate, clear] = [1, 0, 0, 1];
  for (let keys = 0; keys < 2 * load + 40; keys++) {
    weights += weight;
    rate += weight * power(1 - clear, LANES);
    weight *= load / (keys + 1);
    clear *= 1 - 1 / LANE_CELLS;
  }
  return rate / weights;
}

/** The most keys for each block, on average, with which so many parts keep to a rate. */
function greatestLoad(parts: number, rate: number): number {
  let load = 0;
  for (let step = MAX_LOAD / 2; step >= 1 / 16; step /= 2) {
    if (power(partRate(load + step), parts) <= rate) load += step;
  }
  return load;
}

/** The rate to aim for. A sample of rare events strays further, so a low rate gets more margin. */
function aimFor(errorRate: number): number {
  if (errorRate >= 0.01) return 0.8 * errorRate;
  return (errorRate >= 1e-4 ? 0.5 : 0.25) * errorRate;
}

/** How many parts an error rate takes, and the keys that each block can then have. */
interface Plan {
  readonly errorRate: number;
  readonly parts: number;
  readonly load: number;
}

/** The search is slow, and opening one filter asks for its shape several times. */
let lastPlan: Plan | undefined;

function planFor(errorRate: number): Plan {
  if (lastPlan?.errorRate === errorRate) return lastPlan;
  const aim = aimFor(errorRate);
  let parts = 1;
  let load = greatestLoad(parts, aim);
  for (; parts < MAX_PARTS; parts++) {
    const next = greatestLoad(parts + 1, aim);
    if ((parts + 1) / next > (WORTH_A_PART * parts) / load) break;
    load = next;
  }
  return (lastPlan = { errorRate, parts, load });
}

/** The shape of a filter that keeps to its error rate at its capacity. */
export function shapeFor({ capacity, errorRate }: BloomLayout, cellBits: 1 | 4): BloomShape {
  const { parts, load } = planFor(errorRate);
  // Few blocks can fill unevenly. Room for some more keys covers such luck.
  const keys = capacity + 3 * Math.sqrt(capacity);
  return { parts, blocks: Math.ceil(keys / load), cellBits };
}

/** The bytes that the cells take. */
export function bytesFor({ parts, blocks, cellBits }: BloomShape): number {
  return (parts * blocks * LANES * LANE_CELLS * cellBits) / 8;
}
