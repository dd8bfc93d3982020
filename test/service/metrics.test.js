const { spawnSync } = require('node:child_process');
const { setTimeout: sleep } = require('node:timers/promises');
const prom = require('prom-client');
const { BitSet, BloomFilter, Metrics, SharedCache, SharedQueue, ShmkitError } = require('shmkit');
const { start, startTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { isNative, testIf, uniqueName } = require('../support/environment');

const WORKER = isNative ? 'process' : 'thread';
const hasPromtool = spawnSync('promtool', ['--version']).error?.code !== 'ENOENT';
const help = 'Help.';
const AWKWARD = ['"', '\\', '\\n', 'a\nb 1', '"} 1\n# x', 'ключ 🔑', '\ud800', '\r\t'];

/** Each sample's value, by its name and labels. */
function parse(text) {
  const lines = text.split('\n').filter((line) => /^\w/.test(line));
  const pairs = lines.map((line) => /^(.*) (\S+)$/s.exec(line));
  return Object.fromEntries(pairs.map(([, key, value]) => [key, Number(value)]));
}

let metrics;
const scrape = () => parse(metrics.text());
beforeEach(() => (metrics = track(new Metrics({ name: uniqueName(), maxBytes: '1MB' }))));

test('the same calls give the same lines as in prom-client', async () => {
  const registry = new prom.Registry();
  const peer = (Type) => (options) => new Type({ ...options, registers: [registry] });
  const twin = {
    counter: peer(prom.Counter),
    gauge: peer(prom.Gauge),
    histogram: peer(prom.Histogram),
  };
  for (const each of [metrics, twin]) {
    each.counter({ name: 'idle_total', help: 'A \\ and a\nnewline.' });
    const counter = each.counter({ name: 'c_total', help, labelNames: ['a', 'b'] });
    counter.inc({ a: 'x', b: 200 });
    counter.inc({ b: '200', a: 'x' }, 0.5);
    counter.labels('x', 200).inc(2);
    counter.labels({ a: 'y' }).inc();
    counter.inc(7);
    const gauge = each.gauge({ name: 'g', help, labelNames: ['a'] });
    gauge.set(5);
    gauge.dec();
    gauge.inc({ a: 'x' }, 2.5);
    gauge.labels('x').dec(4);
    gauge.labels('y').set(-Infinity);
    const histogram = each.histogram({ name: 'h', help });
    for (const value of [-1, 0.005, 0.25, 0.26, 10, 11]) histogram.observe(value);
  }
  const lines = (text) => text.split('\n').filter(Boolean).sort();
  expect(lines(metrics.text())).toEqual(lines(await registry.metrics()));
  expect(metrics.contentType).toBe(registry.contentType);
});

test('timers record seconds, under the labels from both ends', async () => {
  const histogram = metrics.histogram({ name: 'h', help, labelNames: ['a', 'b'] });
  const gauge = metrics.gauge({ name: 'g', help });
  const stops = [
    histogram.startTimer({ a: 1 }),
    histogram.labels(3, 4).startTimer(),
    gauge.startTimer(),
  ];
  await sleep(20);
  const seconds = [stops[0]({ b: 2 }), stops[1](), stops[2]()];
  histogram.zero({ a: 3, b: 4 });
  histogram.zero({ a: 5 });
  const found = scrape();
  expect([found['h_sum{a="1",b="2"}'], found['h_sum{a="3",b="4"}'], found.g]).toEqual(seconds);
  expect(found['h_count{a="5"}']).toBe(0);
  expect(seconds.every((s) => s > 0.015 && s < 15)).toBe(true);
  gauge.setToCurrentTime();
  expect(Math.abs(scrape().g - Date.now() / 1000)).toBeLessThan(15);
});

test('quotes, backslashes and newlines in labels stay text', () => {
  const counter = metrics.counter({ name: 'c_total', help, labelNames: ['a'] });
  for (const a of ['"} 1\n\\n', '\ud800', '\udc00', '', undefined]) counter.inc({ a });
  expect(scrape()).toEqual({
    'c_total{a="\\"} 1\\n\\\\n"}': 1,
    'c_total{a="\ufffd"}': 2,
    c_total: 2,
  });
});

testIf(hasPromtool || process.env.CI)('promtool accepts it (needs promtool)', () => {
  const labelNames = ['text'];
  for (const text of AWKWARD) {
    metrics.counter({ name: 'jobs_total', help: AWKWARD.join(), labelNames }).inc({ text });
    metrics.histogram({ name: 'job_seconds', help, labelNames }).observe({ text }, 1e-9);
  }
  const gauge = metrics.gauge({ name: 'level', help, labelNames });
  for (const value of [NaN, Infinity, -Infinity, 1e21]) gauge.set({ text: value }, value);
  metrics.track(track(new SharedCache({ maxBytes: '256KB' })), { name: AWKWARD.join() });
  metrics.track(track(new SharedQueue({ maxBytes: '256KB' })), { name: 'queue' });
  metrics.track(track(new BloomFilter({ capacity: 100 })), { name: 'filter' });
  const check = (input) => spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });
  const { error, status, stdout, stderr } = check(metrics.text());
  expect({ error, status, said: stdout + stderr }).toEqual({ status: 0, said: '' });
  expect(check(metrics.text().replaceAll('\\"', '"')).status).not.toBe(0);
});

test('misuse is refused, and records nothing', () => {
  const counter = metrics.counter({ name: 'c_total', help, labelNames: ['a'] });
  const histogram = metrics.histogram({ name: 'h', help, labelNames: ['a'] });
  const gauge = metrics.gauge({ name: 'g_sum', help, labelNames: ['a'] });
  for (const [call, ...failure] of [
    [() => counter.inc({ a: 1 }, -1), 'RangeError', 'value', '-1'],
    [() => counter.inc(NaN), 'RangeError', 'value'],
    [() => counter.inc('1'), 'TypeError', 'value'],
    [() => counter.inc({ b: 1 }), 'TypeError', "unknown label 'b'", '[a]'],
    [() => counter.inc({ a: Symbol() }), 'TypeError', 'label a'],
    [() => counter.inc({ a: 'x'.repeat(1025) }), 'RangeError', '1024'],
    [() => counter.labels(1, 2), 'TypeError', '[a]'],
    [() => gauge.set({ a: 1 }), 'TypeError', 'value'],
    [() => histogram.observe({ a: 1 }, Infinity), 'RangeError', 'finite'],
    [() => metrics.gauge({ name: 'a b', help }), 'RangeError', 'name'],
    [() => metrics.gauge({ name: 'shmkit_up', help }), 'RangeError', 'shmkit_'],
    [() => metrics.gauge({ name: 'x' }), 'TypeError', 'help'],
    [() => metrics.gauge({ name: 'x', help, buckets: [] }), 'TypeError', 'unknown option'],
    [() => metrics.histogram({ name: 'x', help, labelNames: ['le'] }), 'RangeError', "'le'"],
    [() => metrics.histogram({ name: 'x', help, buckets: [1, 1] }), 'RangeError', 'rising'],
    [() => metrics.gauge({ name: 'c_total', help }), 'MISMATCH', 'counter', 'gauge'],
    [() => metrics.histogram({ name: 'h', help, labelNames: ['a'], buckets: [1] }), 'MISMATCH'],
    [() => metrics.gauge({ name: 'h_count', help }), 'MISMATCH', 'h_count and h'],
    [() => metrics.histogram({ name: 'g', help }), 'MISMATCH', 'g and g_sum'],
    [() => metrics.gauge({ name: 'x', help, labelNames: ['valueOf'] }), 'RangeError', 'valueOf'],
    [() => metrics.track({}), 'TypeError', 'structure'],
    [() => metrics.track(new BitSet({ length: 1 })), 'TypeError', 'name'],
  ]) {
    expect(call).toFailWith(...failure);
  }
  expect(metrics.text()).toBe('');
});

test('a series that was kept throws once the registry is closed', () => {
  const series = metrics.counter({ name: 'c_total', help }).labels();
  const gauge = metrics.gauge({ name: 'g', help });
  series.inc();
  metrics.close();
  for (const call of [series.inc, () => gauge.set(1), () => gauge.inc()]) {
    expect(call).toFailWith('CLOSED');
  }
});

test('too many series is FULL, and those that exist go on counting', () => {
  const small = track(new Metrics({ maxBytes: '16KB' }));
  const unwritten = small.histogram({ name: 'h', help });
  const counter = small.counter({ name: 'c_total', help, labelNames: ['id'] });
  let id = 0;
  expect(() => {
    for (; id < 1000; id++) counter.inc({ id });
  }).toFailWith('FULL', 'too many series', 'c_total', '16 KB', 'maxBytes');
  counter.inc({ id: 0 });
  unwritten.observe(3);
  expect(parse(small.text())).toMatchObject({ 'c_total{id="0"}': 2, h_count: 1, h_sum: 3 });
  expect(small.stats().series).toBe(id + 1);
  expect(small.stats().reservedBytes).toBeLessThanOrEqual(16384);
});

test("track exports each kind's figures, until the structure is closed", async () => {
  const cache = track(
    new SharedCache({ name: uniqueName(), maxBytes: '256KB', max: 2, shards: 1 }),
  );
  const queue = track(new SharedQueue({ maxBytes: '256KB' }));
  const filter = track(new BloomFilter({ capacity: 100 }));
  metrics.track(cache);
  metrics.track(cache);
  metrics.track(queue, { name: 'q' });
  metrics.track(filter, { name: 'f' });
  expect(() => metrics.track(filter, { name: 'q' })).toFailWith('RangeError', 'different');
  cache.get('absent');
  for (const key of 'abc') cache.set(key, 1).get(key);
  for (let i = 0; i < 100; i++) filter.add(i);
  queue.offer(1);
  await sleep(30);

  const found = scrape();
  const of = `{name="${cache.name}"}`;
  expect(found).toMatchObject({
    [`shmkit_up${of}`]: 1,
    [`shmkit_hit_ratio${of}`]: 0.75,
    [`shmkit_evictions_total${of}`]: 1,
    [`shmkit_load_factor${of}`]: cache.stats().loadFactor,
    [`shmkit_used_bytes${of}`]: cache.stats().usedBytes,
    [`shmkit_reserved_bytes${of}`]: cache.stats().reservedBytes,
    [`shmkit_recoveries_total${of}`]: 0,
    'shmkit_queue_depth{name="q"}': 1,
    'shmkit_bloom_error_ratio{name="f"}': filter.estimatedErrorRate,
  });
  expect(found['shmkit_queue_oldest_age_seconds{name="q"}']).toBeGreaterThan(0.01);
  expect(found['shmkit_queue_oldest_age_seconds{name="q"}']).toBeLessThan(15);
  queue.close();
  expect(metrics.text()).not.toContain('queue');
});

test('a damaged structure is reported as down, and the scrape goes on', () => {
  class Damaged extends SharedQueue {
    stats() {
      throw new ShmkitError('ERR_SHMKIT_CORRUPT', 'damaged');
    }
  }
  metrics.counter({ name: 'c_total', help }).inc();
  metrics.track(track(new Damaged({ maxBytes: '256KB' })), { name: 'q' });
  expect(scrape()).toEqual({ c_total: 1, 'shmkit_up{name="q"}': 0 });
});

test('workers that race to make the same series lose nothing, and each sees all', async () => {
  const work = async ({ shmkit, barrier, send, receive }, _, name) => {
    const registry = shmkit.Metrics.open(name);
    const counter = registry.counter({ name: 'c_total', help: 'C.', labelNames: ['id'] });
    const gauge = registry.gauge({ name: 'g', help: 'G.' });
    await barrier();
    for (let i = 0; i < 30_000; i++) {
      counter.inc({ id: i % 1000 });
      gauge.inc();
    }
    send('done');
    await receive();
    return registry.text();
  };
  const workers = await startTogether(WORKER, 3, work, metrics.name);
  await Promise.all(workers.map((worker) => worker.receive()));
  for (const worker of workers) worker.send('scrape');
  for (const worker of workers) expect(await worker.result()).toBe(metrics.text());
  const { g, ...counts } = scrape();
  expect(g).toBe(90_000);
  expect(Object.values(counts)).toEqual(Array(1000).fill(90));
  expect(metrics.stats().series).toBe(1001);
});

function writeForever({ shmkit, send }, name, queueName) {
  const registry = shmkit.Metrics.open(name);
  const counter = registry.counter({ name: 'c_total', help: 'C.' });
  const histogram = registry.histogram({ name: 'h', help: 'H.', buckets: [1, 2] });
  const queue = queueName && shmkit.SharedQueue.open(queueName);
  const value = Buffer.alloc(100_000);
  const write = () => {
    for (let i = 0; i < 1000; i++) {
      counter.inc();
      histogram.observe(i % 4);
      if (queue?.offer(value)) queue.poll();
    }
    setImmediate(write);
  };
  write();
  send('writing');
  return new Promise(() => {});
}

test('through kills, no total drops and the count is the +Inf bucket', async () => {
  let before = {};
  const check = () => {
    const now = scrape();
    expect(Object.keys(before).filter((key) => !(now[key] >= before[key]))).toEqual([]);
    expect(now.h_count).toBe(now['h_bucket{le="+Inf"}']);
    before = now;
  };
  const used = new Set();
  for (let kills = 1; kills <= 3; kills++) {
    const floor = before.c_total ?? 0;
    const worker = start(WORKER, writeForever, metrics.name);
    await worker.receive();
    for (let i = 0; i < 30; i++) check();
    await worker.kill();
    check();
    expect(before.c_total).toBeGreaterThanOrEqual(floor + 1000);
    expect(before.c_total - before.h_count).toBeLessThanOrEqual(kills);
    used.add(metrics.stats().usedBytes);
  }
  // A replacement goes on in the dead worker's room.
  expect(used.size).toBe(1);
});

testIf(isNative)('a scrape does not wait for a worker paused inside a lock', async () => {
  const options = { name: uniqueName(), maxBytes: '1MB', lockTimeout: Infinity };
  const queue = track(new SharedQueue(options));
  metrics.track(queue, { name: 'jobs' });
  const worker = start('process', writeForever, metrics.name, queue.name);
  await worker.receive();
  let found;
  let pauses = 0;
  do {
    worker.signal('SIGCONT');
    await sleep(2);
    worker.signal('SIGSTOP');
    await sleep(5);
    found = scrape();
  } while (found['shmkit_up{name="jobs"}'] === 1 && ++pauses < 1000);
  expect(found['shmkit_up{name="jobs"}']).toBe(0);
  expect(found.c_total).toBeGreaterThanOrEqual(1000);
  await worker.kill();
  expect(scrape()['shmkit_up{name="jobs"}']).toBe(1);
});
