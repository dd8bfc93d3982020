// The same seeded, untidy calls on Metrics and on prom-client.
const prom = require('prom-client');
const { Metrics } = require('shmkit');
const { track } = require('../support/cleanup');
const { Random } = require('../support/random');

const LABELS = ['x', 'a"\n', 200, '200', -0, NaN, true, false, null, 5n, ['p', 'q'], {}];
const AMOUNTS = [undefined, null, 0, 1, 2.5, 1000, -1, Infinity, '3', true];
const BUCKETS = [[1, Infinity], [-Infinity, 0, 2.5], ['1', '10'], []];

function samplesOf(text) {
  const lines = text.split('\n').filter((line) => /^\w/.test(line));
  const sorted = (_, labels) => `{${labels.split(/,(?=\w+=")/).sort()}}`;
  return lines.map((line) => line.replace(/\{(.*)\}/, sorted).replace(/ Nan$/, ' NaN')).sort();
}

function twins(kind, more) {
  const options = { name: 'm', help: 'Help.', labelNames: ['a', 'b'], ...more };
  const metrics = track(new Metrics({ maxBytes: '1MB' }));
  const registry = new prom.Registry();
  const ours = metrics[kind.toLowerCase()](options);
  const theirs = new prom[kind]({ ...options, registers: [registry] });
  const expectSame = async () =>
    expect(samplesOf(metrics.text())).toEqual(samplesOf(await registry.metrics()));
  return { ours, theirs, expectSame };
}

function throws(call) {
  try {
    call();
    return false;
  } catch {
    return true;
  }
}

// Both clocks stand still, so every timer gives 0.
beforeEach(() => {
  jest.spyOn(performance, 'now').mockReturnValue(0);
  jest.spyOn(process, 'hrtime').mockReturnValue([0, 0]);
});
afterEach(() => jest.restoreAllMocks());

test.each([
  ['Counter', {}, ['inc']],
  ['Gauge', {}, ['set', 'inc', 'dec']],
  ...BUCKETS.map((buckets) => ['Histogram', { buckets }, ['observe']]),
])('a %s with %j records the same samples', async (kind, options, methods) => {
  const { ours, theirs, expectSame } = twins(kind, options);
  const random = new Random(1);
  for (let step = 1; step <= 600; step++) {
    const method = random.pick(methods);
    const [a, b, amount] = [LABELS, LABELS, AMOUNTS].map((all) => random.pick(all));
    const calls = [
      (metric) => metric[method](amount),
      (metric) => metric[method](2, { a }),
      (metric) => metric[method]({ a }, amount),
      (metric) => metric[method]({ b, a }, amount),
      (metric) => metric[method]({ a, unknown: b }, amount),
      (metric) => metric.labels('x', b)[method](1),
      (metric) => metric.labels({ b })[method](1),
    ];
    const timers = [
      (metric) => metric.startTimer({ a })({ b }),
      (metric) => metric.startTimer(null)(7),
      (metric) => metric.labels('x', b).startTimer()(),
      (metric) => {
        const labels = { a };
        const stop = metric.startTimer(labels);
        labels.b = b;
        stop(null);
      },
    ];
    const call = random.pick(kind === 'Counter' ? calls : [...calls, ...timers]);
    const [refused, expected] = [ours, theirs].map((metric) => throws(() => call(metric)));
    expect([step, `${call}`, amount, refused]).toEqual([step, `${call}`, amount, expected]);
    if (step % 100 === 0) await expectSame();
  }
});

test("a kept series' timer takes more labels", async () => {
  const { ours, theirs, expectSame } = twins('Histogram');
  for (const metric of [ours, theirs]) {
    metric.observe({ a: 'p' }, 1);
    metric.labels({ a: 'p' }).startTimer()({ b: 200 });
  }
  await expectSame();
  expect(ours.labels({ a: 'p' }).startTimer()({ body: 'of a response' })).toBe(0);
});
