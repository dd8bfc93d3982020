// A `vm` timeout ends a call anywhere, runs no `finally`, and leaves the thread alive.
const vm = require('node:vm');
const shmkit = require('shmkit');
const { track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');
const { SIDES, visit } = require('./sides');

function cutShort(step) {
  const run = () => {
    for (;;) step();
  };
  expect(() => vm.runInNewContext('run()', { run }, { timeout: 2 })).toThrow('timed out');
}

test.each(Object.entries(SIDES))('%s works after a call is cut short', (_, side) => {
  const lock = track(new shmkit[side.kind](side.options));
  const held = side.held(lock);
  for (let round = 0; round < 40; round++) {
    let guard;
    cutShort(() => {
      guard = round % 2 === 0 ? held.acquireSync() : held.tryAcquire();
      guard.release();
    });
    guard?.release();
    for (const each of side.hold(lock)) each.release();
    visit(side.wanted(lock));
  }
});

test('a share taken through another evaluation of the package stays held', () => {
  const name = uniqueName();
  const lock = track(new shmkit.RwLock({ name }));
  jest.isolateModules(() => track(new (require('shmkit').RwLock)({ name })).read.tryAcquire());
  for (let round = 0; round < 20; round++) {
    let guard;
    cutShort(() => (guard = lock.read.acquireSync()).release());
    guard?.release();
    visit(lock.read);
    expect(lock.write.tryAcquire()).toBeUndefined();
  }
});

test('a probe that is cut short is left to the next call', async () => {
  const breaker = track(new shmkit.CircuitBreaker({ failureThreshold: 1, resetTimeout: 0 }));
  await expect(breaker.run(() => Promise.reject(new Error('down')))).rejects.toThrow('down');
  cutShort(() =>
    breaker.run(() => {
      for (;;);
    }),
  );
  await null;
  expect([await breaker.run(() => 'up'), breaker.state]).toEqual(['up', 'closed']);
});

test('a ring keeps its order if the taking of an end is cut short', () => {
  const ring = track(new shmkit.RingBuffer({ type: 'int32', capacity: 4 }));
  const { compareExchange } = Atomics;
  const spy = jest.spyOn(Atomics, 'compareExchange').mockImplementationOnce((...args) => {
    compareExchange(...args);
    throw new Error('cut');
  });
  expect(() => ring.push(1)).toThrow('cut');
  spy.mockRestore();
  expect([ring.push(2), ring.pop(), ring.pop()]).toEqual([true, 2, undefined]);
});
