const fs = require('node:fs');
const path = require('node:path');
const { Counter } = require('shmkit');
const { run, start } = require('../support/agent');
const { scratchDirectory, track, useDirectory } = require('../support/cleanup');
const { range } = require('../support/fill');
const { uniqueName } = require('../support/environment');

test.each(['a', 'Az09_.:@-', 'a..b', '-', '__proto__', 'x'.repeat(200)])('accepts %p', (name) => {
  track(new Counter({ name })).add(3);
  expect(track(Counter.open(name)).value).toBe(3);
});

test('refuses a name that is not a plain file name, and touches nothing', () => {
  const outside = scratchDirectory();
  useDirectory(path.join(outside, 'segments'));
  const long = ['x'.repeat(201), 'x'.repeat(500)];
  for (const name of [
    '../x',
    '',
    '.',
    '..',
    '.x',
    'a/b',
    'a\\b',
    'a b',
    'a\0',
    'a\n',
    'é',
    ...long,
  ]) {
    expect(() => new Counter({ name })).toFailWith('RangeError', 'name', '200');
    expect(() => Counter.open(name)).toFailWith('RangeError', 'name');
  }
  expect(fs.readdirSync(outside)).toEqual([]);
});

test('SHMKIT_DIR keeps equal names apart, and a handle still finds its own', () => {
  useDirectory();
  const first = track(new Counter({ name: 'same' }));
  first.add(1);
  useDirectory();
  expect(() => Counter.open('same')).toFailWith('NOT_FOUND');
  expect(track(new Counter({ name: 'same' })).value).toBe(0);
  expect(track(Counter.from(first.handle)).value).toBe(1);
});

test('objects in one thread share a participant slot', () => {
  const name = uniqueName();
  for (const counter of range(1500, () => track(new Counter({ name })))) counter.add();
  expect(track(Counter.open(name)).value).toBe(1500);
});

test('a name outlives its creator while another thread has it open', async () => {
  const name = uniqueName();
  const creator = track(new Counter({ name }));
  creator.add(4);
  const holder = start(
    'thread',
    async ({ shmkit, barrier }, name) => {
      const counter = shmkit.Counter.open(name);
      await barrier();
      return counter.value;
    },
    name,
  );
  await holder.receive();
  creator.close();
  const again = track(new Counter({ name }));
  again.add(1);
  holder.send('go');
  expect(await holder.result()).toBe(5);
});

test('collection releases an unnamed structure, but not a named one', async () => {
  const outcome = await run({ execArgv: ['--expose-gc'] }, async ({ shmkit }) => {
    const { setTimeout: sleep } = require('node:timers/promises');
    const buffers = [];
    // Watches each buffer as it is made, since a handle's contents are private.
    globalThis.SharedArrayBuffer = new Proxy(SharedArrayBuffer, {
      construct(Class, args) {
        const buffer = new Class(...args);
        if (buffer.byteLength > 4e6) buffers.push(new WeakRef(buffer));
        return buffer;
      },
    });
    (() => {
      new shmkit.SharedMap({ name: 'kept', maxBytes: '64KB' }).set('key', 'value');
      new shmkit.SharedMap({ maxBytes: '8MB' }).set('key', 'value');
    })();
    const alive = () => buffers.filter((buffer) => buffer.deref()).length;
    for (let round = 0; round < 200 && alive() > 0; round++) {
      await sleep(1);
      globalThis.gc();
      await sleep(1);
    }
    return { made: buffers.length, alive: alive(), kept: shmkit.SharedMap.open('kept').get('key') };
  });
  expect(outcome).toEqual({ made: 1, alive: 0, kept: 'value' });
});
