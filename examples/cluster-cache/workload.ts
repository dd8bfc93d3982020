const DISTINCT_KEYS = 20_000;
const SKEW = 0.9;

/** Keys whose popularity follows Zipf's law, as web traffic's does. A seed fixes the sequence. */
export function generateWorkload(requests: number, seed: number): string[] {
  return Array.from(zipfRanks(requests, DISTINCT_KEYS, SKEW, seed), (rank) => `item-${rank}`);
}

/** Ranks from 0 to `distinct - 1`, each drawn in proportion to `(rank + 1) ** -skew`. */
export function zipfRanks(
  length: number,
  distinct: number,
  skew: number,
  seed: number,
): Int32Array {
  const cumulative = new Float64Array(distinct);
  let total = 0;
  for (let rank = 0; rank < distinct; rank++) cumulative[rank] = total += (rank + 1) ** -skew;

  let state = seed;
  return new Int32Array(length).map(() => {
    // A linear congruential generator: its weak low bits barely affect the rank.
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return firstAbove(cumulative, (state / 2 ** 32) * total);
  });
}

function firstAbove(sorted: Float64Array, target: number): number {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] > target) high = middle;
    else low = middle + 1;
  }
  return low;
}
