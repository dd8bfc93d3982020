// Each lane spends from a bucket of its own. No token that was taken may come back, or go twice.
const assert = require('node:assert/strict');
const { PairRun, beforeOrAfter } = require('../pair-run');

// A token comes back in five minutes, which is longer than a round can last.
const limit = 10_000_000;

module.exports = {
  Run: PairRun,
  kind: 'RateLimiter',
  options: { limit, window: 36_500 * 86_400_000, maxKeys: 8 },
  longestStride: 3,
  probe: (limiter) => [0, 1].map((lane) => limiter.consume(lane, 0)),
  step(limiter, lane, count, most) {
    // A passing key, so that kills also land in the making and removing of entries.
    if (!limiter.reset(`passing${lane}`)) limiter.consume(`passing${lane}`);
    return limiter.consume(lane, most).allowed ? most : 0;
  },
  inspect(limiter) {
    const { size } = limiter.stats();
    assert(size <= 4, `There are ${size} keys`);
  },
  takeOver(limiter, lanes) {
    return lanes.map((counts, lane) => {
      beforeOrAfter(limit - limiter.consume(lane, 0).remaining, counts);
      limiter.reset(lane);
      return 0;
    });
  },
};
