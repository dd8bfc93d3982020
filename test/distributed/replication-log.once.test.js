// The log and its scripts on a real Redis, with no timers: each test says who syncs, and when.
const crdts = require('shmkit');
const { Crdt } = require('../../dist/distributed/crdt/crdt');
const { RedisLink } = require('../../dist/distributed/redis/link');
const { LogClient } = require('../../dist/distributed/replication/log-client');
const { Pace } = require('../../dist/distributed/replication/pace');
const { Random } = require('../support/random');
const { describeWithRedis } = require('../support/redis');
const { TYPES, WRITES, text } = require('./crdt-kinds');

const KEY = 'log';

const bytesOf = (parts) => parts.reduce((sum, part) => sum + String(part).length, 0);

describeWithRedis('the log', (redis) => {
  /** A replica whose traffic is counted. Its `fault`, if set, is given each call to make or not. */
  function member(type, id) {
    const link = new RedisLink(redis(), 30_000);
    const self = { crdt: new crdts[type]({ replica: id }), sent: 0, received: 0 };
    const run = async (script, keys, args) => {
      const call = () => link.run(script, keys, args);
      const reply = await (self.fault ? self.fault(call) : call());
      self.sent += bytesOf(args);
      self.received += bytesOf([reply].flat());
      return reply;
    };
    const replica = Crdt.replicaOf(self.crdt);
    const log = new LogClient(replica, { run }, KEY);
    replica.watcher = { changed: (part) => log.mirror.suspect(part) };
    return Object.assign(self, { sync: () => log.sync(false) });
  }

  async function costOfSync(member) {
    member.sent = member.received = 0;
    await member.sync();
    return member.sent + member.received;
  }

  const storedBytes = async () => bytesOf(await redis().hvals(KEY));

  /** The dots of an ORSet, each as text. */
  const dotsOf = (crdt) =>
    crdt.toJSON().elements.flatMap(([element, dots]) => dots.map((dot) => text([element, dot])));

  test.each(TYPES)('%s loses nothing to lost, late and undone appends', async (type) => {
    for (let seed = 0; seed < (type === 'ORSet' ? 12 : 3); seed++) {
      await redis().del(KEY);
      const random = new Random(seed);
      // Long ids fill the log, so that snapshots are taken.
      const members = ['a', 'b', '__proto__'].map((id) => member(type, id.padEnd(seed % 2 && 200)));
      const [late, added, removed] = [[], new Set(), new Set()];
      let backup;
      const write = ({ crdt }) => {
        const dots = () => (type === 'ORSet' ? dotsOf(crdt) : []);
        const before = dots();
        WRITES[type](crdt, random.below(1000));
        const after = dots();
        for (const dot of after) added.add(dot);
        for (const dot of before) if (!after.includes(dot)) removed.add(dot);
      };
      const fail = async (member, fault) => {
        member.fault = async (call) => Promise.reject(new Error('lost', await fault(call)));
        await expect(member.sync()).rejects.toThrow('lost');
        member.fault = undefined;
      };
      const events = [
        ...Array(40).fill(write),
        ...Array(30).fill((member) => member.sync()),
        ...Array(4).fill((member) => member.crdt.merge(random.pick(members).crdt)),
        ...Array(3).fill((member) => fail(member, (call) => call())),
        ...Array(3).fill((member) => fail(member, (call) => late.push(call))),
        ...Array(3).fill(() => late.shift()?.()),
        async () => (backup = await redis().dumpBuffer(KEY)),
        () => (backup ? redis().restore(KEY, 0, backup, 'REPLACE') : redis().del(KEY)),
      ];
      for (let i = 0; i < 300; i++) await random.pick(events)(random.pick(members));

      const all = members.reduce((all, { crdt }) => all.merge(crdt), new crdts[type]());
      const everyone = [...members, ...members, ...members, member(type, 'newcomer')];
      for (const { sync } of everyone) await sync();
      expect(everyone.map(({ crdt }) => text(crdt))).toEqual(everyone.map(() => text(all)));
      if (type !== 'ORSet') continue;
      expect(dotsOf(all).sort()).toEqual([...added].filter((dot) => !removed.has(dot)).sort());
    }
  });

  test('a log that was rolled back and has grown as long again is read anew', async () => {
    const [a, b] = ['a', 'b'].map((id) => member('GSet', id));
    const send = (member, element) => (member.crdt.add(element), member.sync());
    await send(a, 'kept');
    const backup = await redis().dumpBuffer(KEY);
    await send(a, 'undone');
    await redis().restore(KEY, 0, backup, 'REPLACE');
    await send(b, 'in its place');
    await a.sync();
    await b.sync();
    expect([a.crdt.size, b.crdt.size]).toEqual([3, 3]);
  });

  test('traffic follows the changes, and not the size of the state', async () => {
    const [a, b] = ['a', 'b'].map((id) => member('ORSet', id));
    for (let i = 0; i < 3000; i++) a.crdt.add(i);
    await a.sync();
    expect(await costOfSync(b)).toBeGreaterThan(30_000);
    expect(await costOfSync(b)).toBeLessThan(100);
    a.crdt.delete(7);
    a.crdt.add('new');
    expect(await costOfSync(a)).toBeLessThan(400);
    expect(await costOfSync(b)).toBeLessThan(250);
    expect(text(b.crdt)).toBe(text(a.crdt));
  });

  test('churn does not grow the log, and a reader that fell behind it catches up', async () => {
    const [writer, sleeper] = ['a', 'b'].map((id) => member('ORSet', id));
    const element = (i) => String(i).padEnd(1000);
    for (let i = 0; i < 150; i++) {
      writer.crdt.delete(element(i - 1));
      writer.crdt.add(element(i));
      await writer.sync();
      if (i === 3) await sleeper.sync();
    }
    expect(writer.sent).toBeGreaterThan(300_000);
    expect(await storedBytes()).toBeLessThan(40_000);
    await sleeper.sync();
    expect([...sleeper.crdt]).toEqual([element(149)]);
  });

  test('of many replicas that find Redis empty at once, one uploads the state', async () => {
    const members = Array.from({ length: 20 }, (_, i) => member('GSet', `r${i}`));
    const syncAll = () => Promise.all(members.map(({ sync }) => sync()));
    for (let i = 0; i < 1000; i++) members[0].crdt.add(i);
    await members[0].sync();
    await syncAll();
    await redis().del(KEY);
    members.forEach(({ crdt }) => crdt.add(crdt.replica));
    await syncAll();
    expect(await storedBytes()).toBeLessThan(2 * text(members[0].crdt).length);
    await syncAll();
    expect(members.map(({ crdt }) => crdt.size)).toEqual(Array(20).fill(1020));
  });

  test('reads version 1 of the log, and writes it', async () => {
    const golden = require('../golden/replication-log-v1.json');
    await redis().hset(KEY, golden);
    const reader = member('ORSet', 'c');
    await reader.sync();
    expect([...reader.crdt]).toEqual(['y', 'z']);
    reader.crdt.delete('y');
    await reader.sync();
    const { head, ...stored } = await redis().hgetall(KEY);
    const patch = '{"seen":[],"elements":[],"removed":[["y",[["a",2]]]]}';
    const grown = { 3: golden.head + head + patch, last: '3', weight: '195' };
    expect({ ...stored, head: golden.head }).toEqual({ ...golden, ...grown });
  });
});

test.each([
  [1, 71, true],
  [10, 224, true],
  [1000, 2236, false],
])('%i busy writers settle at a pause of %i ms', (writers, pause, announces) => {
  const pace = new Pace(0);
  for (let i = 0, now = 0; i < 500; i++) pace.observe(writers, (now += pace.pause + 0.1));
  expect(pace.pause / pause).toBeCloseTo(1, 1);
  expect(pace.announces).toBe(announces);
});
