// The contract that every shared structure meets.
const { inspect } = require('node:util');
const shmkit = require('shmkit');
const { run } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, isNative, uniqueName } = require('../support/environment');
const { STRUCTURES } = require('../support/structures');

test('every exported shared structure is under this contract', () => {
  const shared = Object.keys(shmkit).filter((name) => shmkit[name].open && shmkit[name].from);
  // These keep nothing that a test could write and read back, so their own tests cover sharing.
  const exempt = ['FrozenArray', 'SharedTrie', 'SingleFlight'];
  expect(shared.sort()).toEqual([...Object.keys(STRUCTURES), ...exempt].sort());
});

describe.each(Object.entries(STRUCTURES))('%s', (kind, entry) => {
  const { options, write, read, uses, mismatches } = entry;
  const Structure = shmkit[kind];
  const make = (more) => track(new Structure({ ...options, ...more }));
  const otherKinds = Object.keys(STRUCTURES).filter((other) => other !== kind);

  test('is separate from others without its name', () => {
    const all = [make(), make(), make({ name: uniqueName() }), make({ name: uniqueName() })];
    write(all[0], 1);
    write(all[2], 1);
    expect(all.map(read)).toEqual([1, 0, 1, 0]);
  });

  test('is the same by constructor, open() and a cloned handle', () => {
    const name = uniqueName();
    const first = make({ name });
    write(first, 1);
    const others = [
      make({ name }),
      track(Structure.open(name)),
      track(Structure.from(structuredClone(first.handle))),
    ];
    expect(others.map(read)).toEqual([1, 1, 1]);
    expect(others.map((other) => other.name)).toEqual([name, name, name]);
    for (const other of others) expect(other).toBeInstanceOf(Structure);
    write(others[1], 0);
    expect(read(first)).toBe(0);
  });

  test('says how far it is shared', () => {
    expect(make()).toMatchObject({ name: undefined, scope: 'process', closed: false });
    expect(make({ name: uniqueName() }).scope).toBe(isNative ? 'host' : 'process');
  });

  test.each(AGENT_KINDS)('is shared with a %s', async (where) => {
    const name = uniqueName();
    const named = make({ name });
    const byHandle = make(where === 'process' ? { name: uniqueName() } : {});
    write(named, 1);
    const seen = await run(
      where,
      ({ shmkit }, kind, name, handle) => {
        const { options, read, write } = require('./support/structures').STRUCTURES[kind];
        const seen = [read(shmkit[kind].open(name))];
        const constructed = new shmkit[kind]({ ...options, name });
        seen.push(read(constructed));
        write(constructed, 0);
        write(shmkit[kind].from(handle), 1);
        return seen;
      },
      kind,
      name,
      byHandle.handle,
    );
    expect(seen).toEqual([1, 1]);
    expect([read(named), read(byHandle)]).toEqual([0, 1]);
  });

  test('lives until its last object closes, and then starts afresh', () => {
    const name = uniqueName();
    const [first, second] = [make({ name }), make({ name })];
    write(first, 1);
    first.close();
    first.close();
    const third = track(Structure.open(name));
    expect([read(second), read(third)]).toEqual([1, 1]);
    second.close();
    third.close();
    expect(() => Structure.open(name)).toFailWith('NOT_FOUND', name);
    expect(read(make({ name }))).toBe(0);
  });

  test('without a name outlives its creator', () => {
    const first = make();
    const second = track(Structure.from(first.handle));
    write(first, 1);
    first.close();
    expect(read(second)).toBe(1);
  });

  test('refuses the handle of a segment that is gone or replaced', () => {
    const name = uniqueName();
    const first = make({ name });
    const { handle } = first;
    first.close();
    expect(() => Structure.from(handle)).toFailWith('NOT_FOUND');
    make({ name });
    expect(() => Structure.from(handle)).toFailWith('NOT_FOUND');
  });

  test('refuses junk for a handle', () => {
    const buffer = new SharedArrayBuffer(8192);
    for (const junk of [undefined, null, 1, 'name', {}, [], buffer, { buffer }]) {
      expect(() => Structure.from(junk)).toFailWith('TypeError', 'handle');
    }
  });

  test('refuses to attach as another kind, and names both', () => {
    const name = uniqueName();
    const named = make({ name });
    const unnamed = make();
    write(named, 1);
    for (const other of otherKinds) {
      const Other = shmkit[other];
      const construct = () => new Other({ ...STRUCTURES[other].options, name });
      expect(construct).toFailWith('MISMATCH', kind, other);
      expect(() => Other.open(name)).toFailWith('MISMATCH', kind, other);
      expect(() => Other.from(unnamed.handle)).toFailWith('MISMATCH', kind, other);
    }
    expect(read(named)).toBe(1);
    named.close();
    expect(() => Structure.open(name)).toFailWith('NOT_FOUND');
  });

  for (const change of mismatches) {
    const [[option, value]] = Object.entries(change);
    test(`refuses to attach with another ${option}`, () => {
      const name = uniqueName();
      make({ name });
      const mentions =
        option === 'maxBytes' ? [/256 ?KB|262,?144/, /512 ?KB|524,?288/] : [`${value}`];
      expect(() => make({ name, ...change })).toFailWith('MISMATCH', option, ...mentions);
    });
  }

  test.each(['close', Symbol.dispose])('throws CLOSED from every member after %p', (method) => {
    for (const structure of [make(), make({ name: uniqueName() })]) {
      structure[method]();
      structure[method]();
      expect(structure.closed).toBe(true);
      for (const [member, args] of Object.entries({ ...uses, stats: [] })) {
        // An iterator may do nothing until it is stepped.
        const use = () => (args ? structure[member](...args)?.next?.() : structure[member]);
        expect(use).toFailWith('CLOSED');
      }
    }
  });

  test('reports its memory and recoveries in a plain object', () => {
    const stats = make().stats();
    expect(Object.getPrototypeOf(stats)).toBe(Object.prototype);
    expect(stats.recoveries).toBe(0);
    expect(stats.usedBytes).toBeGreaterThanOrEqual(0);
    expect(stats.reservedBytes).toBeGreaterThan(0);
    expect(stats.reservedBytes).toBeGreaterThanOrEqual(stats.usedBytes);
  });

  test('prints its kind, name and state', () => {
    const name = uniqueName();
    const structure = make({ name });
    const before = inspect(structure);
    expect(before).toContain(kind);
    expect(before).toContain(name);
    write(structure, 1);
    expect(inspect(structure)).not.toBe(before);
    structure.close();
    expect(inspect(structure)).toMatch(/closed/i);
  });

  test('refuses bad options, and creates nothing', () => {
    const name = uniqueName();
    expect(() => make({ name, maxbytes: 1 })).toFailWith('TypeError', 'maxbytes');
    expect(() => make({ name: 7 })).toFailWith('TypeError', 'name', '7');
    expect(() => make({ name, lockTimeout: '5' })).toFailWith('TypeError', 'lockTimeout', '5');
    expect(() => make({ name, lockTimeout: -1 })).toFailWith('RangeError', 'lockTimeout', '-1');
    expect(() => make({ name, lockTimeout: NaN })).toFailWith('RangeError', 'lockTimeout');
    expect(() => make({ name, allowUnshared: 1 })).toFailWith('TypeError', 'allowUnshared');
    expect(() => new Structure('name')).toFailWith('TypeError', 'options');
    expect(() => Structure.open()).toFailWith('TypeError', 'name');
    expect(() => Structure.open(name, { nope: 1 })).toFailWith('TypeError', 'nope');
    expect(() => Structure.from(make().handle, { nope: 1 })).toFailWith('TypeError', 'nope');
    expect(() => Structure.open(name)).toFailWith('NOT_FOUND');
  });

  test('takes a lockTimeout for each object', () => {
    const name = uniqueName();
    const first = make({ name, lockTimeout: 100 });
    write(first, 1);
    expect(read(make({ name, lockTimeout: Infinity, allowUnshared: true }))).toBe(1);
    expect(read(track(Structure.open(name, { lockTimeout: 200, allowUnshared: true })))).toBe(1);
    expect(read(track(Structure.from(first.handle, { lockTimeout: 300 })))).toBe(1);
  });
});
