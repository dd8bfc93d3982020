const fc = require('fast-check');
const { RingBuffer } = require('shmkit');
const { start, startTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');

const make = (type, capacity) => track(new RingBuffer({ type, capacity, name: uniqueName() }));
const another = (ring) => track(RingBuffer.from(ring.handle));

test('agrees with an array, over many laps of any capacity', () => {
  const step = fc.tuple(fc.constantFrom('push', 'pop', 'write', 'read'), fc.nat(400));
  const capacities = fc.constantFrom(1, 2, 3, 7, 64, 301);
  const property = fc.property(capacities, fc.array(step, { size: 'large' }), (capacity, steps) => {
    const ring = new RingBuffer({ type: 'int32', capacity });
    const model = [];
    let next = 0;
    for (const [method, length] of steps) {
      const block = Int32Array.from({ length }, () => next++);
      const room = capacity - model.length;
      if (method === 'push') {
        expect(ring.push(length)).toBe(room > 0);
        if (room > 0) model.push(length);
      } else if (method === 'pop') {
        expect(ring.pop()).toBe(model.shift());
      } else if (method === 'write') {
        expect(ring.write(length % 3 ? block : [...block])).toBe(Math.min(room, length));
        model.push(...block.subarray(0, room));
      } else {
        expect(block.subarray(0, ring.read(block)).join()).toBe(model.splice(0, length).join());
      }
      expect(ring.size).toBe(model.length);
    }
    ring.close();
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test.each([
  ['int8', [-128, 127], [128, 0.5, NaN]],
  ['uint8', [0, 255], [-1, 256]],
  ['int16', [-32768, 32767], [32768]],
  ['uint16', [0, 65535], [65536]],
  ['int32', [-(2 ** 31), 2 ** 31 - 1], [2 ** 31, Infinity]],
  ['uint32', [0, 2 ** 32 - 1], [2 ** 32, -1]],
  ['int64', [-(2n ** 63n), 2n ** 63n - 1n], [2n ** 63n]],
  ['uint64', [0n, 2n ** 64n - 1n], [-1n]],
  ['float32', [NaN, -0, Infinity, 0.5], [1e39]],
  ['float64', [NaN, -0, Number.MAX_VALUE], []],
])('%s holds its whole range, and refuses the rest', (type, good, bad) => {
  const ring = make(type, 8);
  for (const value of bad) {
    expect(() => ring.push(value)).toFailWith('RangeError', 'value');
    expect(() => ring.write([good[0], value])).toFailWith('RangeError', 'values[1]');
  }
  for (const junk of ['1', null, undefined, typeof good[0] === 'bigint' ? 1 : 1n]) {
    expect(() => ring.push(junk)).toFailWith('TypeError', 'value');
  }
  expect(ring.size).toBe(0);
  for (const value of good) ring.push(value);
  expect(good.map(() => ring.pop())).toEqual(good);
});

test('checks the values of a typed array of another type', () => {
  const ring = make('uint8', 4);
  expect(() => ring.write(Int32Array.of(1, 256))).toFailWith('RangeError', 'values[1]', '256');
  expect([ring.write(Float64Array.of(1)), ring.write(Buffer.of(2))]).toEqual([1, 1]);
  expect([ring.pop(), ring.pop(), ring.pop()]).toEqual([1, 2, undefined]);
});

test('refuses bad arguments, and loses nothing', () => {
  const ring = make('int32', 4);
  ring.push(1);
  const detached = new Int32Array(1);
  structuredClone(detached.buffer, { transfer: [detached.buffer] });
  for (const junk of [undefined, 'abc', { length: 1 }, detached]) {
    expect(() => ring.write(junk)).toFailWith('TypeError', 'values');
  }
  for (const junk of [undefined, [0], new Int8Array(1), detached]) {
    expect(() => ring.read(junk)).toFailWith('TypeError', 'out');
  }
  expect(ring.stats()).toMatchObject({ size: 1, capacity: 4, usedBytes: 4 });
  expect(() => make('int', 4)).toFailWith('RangeError', 'type');
  for (const capacity of [0, 1.5, 2 ** 29 + 1]) {
    expect(() => make('int8', capacity)).toFailWith('RangeError', 'capacity');
  }
});

test('each end has one holder, until that is closed', () => {
  const producer = make('int32', 3);
  const [consumer, third] = [another(producer), another(producer)];
  expect(() => third.push('junk')).toFailWith('TypeError', 'value');
  producer.write([1, 2]);
  expect(consumer.pop()).toBe(1);
  expect(() => third.push(9)).toFailWith('TypeError', 'live producer');
  expect(() => third.write([9])).toFailWith('TypeError', 'live producer');
  expect(() => third.pop()).toFailWith('TypeError', 'live consumer');
  expect(() => third.read(new Int32Array(1))).toFailWith('TypeError', 'live consumer');
  another(producer).close();
  expect(() => third.push(9)).toFailWith('TypeError', 'live producer');
  producer.close();
  consumer.close();
  expect(() => producer.push(9)).toFailWith('CLOSED');
  expect(() => consumer.pop()).toFailWith('CLOSED');
  expect([third.write([3, 4, 5]), third.pop(), third.pop(), third.pop()]).toEqual([2, 2, 3, 4]);
  expect(third.stats().recoveries).toBe(0);
});

describe.each(AGENT_KINDS)('with a %s', (where) => {
  test('the ends of the dead are taken over where they stood', async () => {
    const ring = make('int32', 3);
    const hold = async ({ shmkit, send, receive }, name) => {
      const ring = shmkit.RingBuffer.open(name);
      ring.write([1, 2, 3]);
      send(ring.pop());
      await receive();
    };
    const holder = start(where, hold, ring.name);
    expect(await holder.receive()).toBe(1);
    expect(() => ring.push(4)).toFailWith('TypeError', 'live producer');
    expect(() => ring.pop()).toFailWith('TypeError', 'live consumer');
    await holder.kill();
    expect([ring.push(4), ring.pop(), ring.pop(), ring.pop()]).toEqual([true, 2, 3, 4]);
    expect(ring.stats().recoveries).toBe(2);
  });

  test.each([3, 200])('every value arrives once and in order at capacity %d', async (capacity) => {
    const ring = make('float64', capacity);
    const stream = async ({ shmkit, barrier }, index, name, total) => {
      const ring = shmkit.RingBuffer.open(name);
      const block = new Float64Array(ring.capacity + 1);
      const nap = new Int32Array(new SharedArrayBuffer(4));
      await barrier();
      let [done, wrong] = [0, 0];
      for (let turn = 0, idle = 0; done < total; turn++) {
        const part = block.subarray(0, Math.min(turn % block.length, total - done));
        const before = done;
        if (index === 0 && part.length === 0) {
          if (ring.push(done)) done++;
        } else if (index === 0) {
          done += ring.write(part.map((_, i) => done + i));
        } else {
          const values = part.length === 0 ? [ring.pop()] : part.subarray(0, ring.read(part));
          for (const value of values) if (value !== undefined && value !== done++) wrong++;
        }
        // On a busy machine the other end may need this core.
        if (done === before && ++idle % 50 === 0) Atomics.wait(nap, 0, 0, 0.02);
      }
      return wrong;
    };
    const agents = await startTogether(where, 2, stream, ring.name, capacity * 1500);
    expect(await Promise.all(agents.map((agent) => agent.result()))).toEqual([0, 0]);
    expect(ring.size).toBe(0);
  });
});
