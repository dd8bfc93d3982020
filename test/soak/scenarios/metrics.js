// Each lane counts and observes under its own label. Every call that returned must be in a scrape.
const assert = require('node:assert/strict');
const { PairRun } = require('../pair-run');

const described = { help: 'Steps.', labelNames: ['lane'] };
const counterOf = (metrics) => metrics.counter({ name: 'steps_total', ...described });

function read(text, name, labels) {
  const line = text.split('\n').find((each) => each.startsWith(`${name}{${labels}}`));
  return Number(line?.split(' ')[1] ?? 0);
}

module.exports = {
  Run: PairRun,
  holds: 'never',
  kind: 'Metrics',
  options: { maxBytes: '1MB' },
  longestStride: 20,
  step(metrics, lane, count, most) {
    metrics.histogram({ name: 'strides', ...described }).observe({ lane }, most);
    const counter = counterOf(metrics);
    for (let i = 0; i < most; i++) counter.inc({ lane });
    return most;
  },
  inspect(metrics) {
    const text = metrics.text();
    for (const label of ['lane="0"', 'lane="1"']) {
      const all = read(text, 'strides_bucket', `${label},le="+Inf"`);
      assert.equal(read(text, 'strides_count', label), all);
    }
  },
  takeOver(metrics, lanes) {
    const text = metrics.text();
    return lanes.map(({ least, most }, lane) => {
      const count = read(text, 'steps_total', `lane="${lane}"`);
      assert(count >= least && count <= most, `Lane ${lane} has ${count}, not ${least} to ${most}`);
      counterOf(metrics).inc({ lane });
      return count + 1;
    });
  },
};
