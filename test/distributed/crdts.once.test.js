const fs = require('node:fs');
const path = require('node:path');
const { inspect } = require('node:util');
const shmkit = require('shmkit');
const { defer } = require('../support/cleanup');
const { TYPES, WRITES, text } = require('./crdt-kinds');

const { GCounter, GSet, LWWRegister, ORSet, PNCounter } = shmkit;
const MAX = Number.MAX_SAFE_INTEGER;

const pair = (Type) => ['a', 'b'].map((replica) => new Type({ replica }));
const stateOf = (type, body) => ({ type, version: 1, ...body });

function setClock(time) {
  const { now } = Date;
  defer(() => (Date.now = now));
  Date.now = () => time;
}

describe.each(TYPES)('%s', (type) => {
  const Type = shmkit[type];

  function sample() {
    setClock(1_700_000_000_000);
    const [a, b] = ['__proto__', 'b'].map((replica) => new Type({ replica }));
    for (const n of [2, 3, 8, 13, 24, 20, 42]) WRITES[type](a, n);
    for (const n of [4, 7, 9, 12]) WRITES[type](b, n);
    return b.merge(a);
  }

  test('writes and reads version 1 of its format', () => {
    const name = type.replace(/(?<=.)[A-Z](?=[a-z])/, '-$&').toLowerCase();
    const golden = JSON.parse(fs.readFileSync(path.join(__dirname, `../golden/${name}-v1.json`)));
    expect(text(sample())).toBe(text(golden));
    const restored = Type.fromJSON(golden, { replica: 'c' });
    expect([restored.replica, restored.value]).toEqual(['c', sample().value]);
  });

  test('shares nothing with its JSON', () => {
    const scribble = (node) => {
      if (typeof node !== 'object' || node === null) return;
      Object.values(node).forEach(scribble);
      for (const name of Object.keys(node)) node[name] = 0;
    };
    const crdt = sample();
    const [before, json] = [text(crdt), crdt.toJSON()];
    const restored = Type.fromJSON(json);
    scribble(json);
    expect([text(crdt), text(restored)]).toEqual([before, before]);
  });

  test('refuses to merge anything else, and stays as it was', () => {
    const crdt = sample();
    const before = text(crdt);
    const others = TYPES.filter((other) => other !== type).map((other) => new shmkit[other]());
    for (const other of [...others, crdt.toJSON(), Object.create(Type.prototype), null, 1]) {
      expect(() => crdt.merge(other)).toFailWith('TypeError', `another ${type}`);
    }
    expect(text(crdt)).toBe(before);
  });

  test('fromJSON refuses other types, versions and fields', () => {
    const json = sample().toJSON();
    for (const junk of [text(json), null, undefined, [json]]) {
      expect(() => Type.fromJSON(junk)).toFailWith('TypeError', 'JSON.parse');
    }
    expect(() => Type.fromJSON({ ...json, version: 2 })).toFailWith('MISMATCH', 'version 2');
    expect(() => Type.fromJSON({ ...json, type: 'Other' })).toFailWith('MISMATCH', 'Other', type);
    const polluted = { ...json, ['__proto__']: { polluted: true } };
    expect(() => Type.fromJSON(polluted)).toFailWith('CORRUPT', '__proto__');
    for (const name of Object.keys(json)) {
      for (const junk of [undefined, true, {}, [null]]) {
        expect(() => Type.fromJSON({ ...json, [name]: junk })).toFailWith('CORRUPT', type);
      }
    }
  });

  test('checks its options, and makes up an id if it is given none', () => {
    expect(() => new Type({ replica: 1 })).toFailWith('TypeError', 'replica');
    expect(() => new Type({ replica: '' })).toFailWith('RangeError', 'replica');
    expect(() => new Type({ replica: 'x'.repeat(201) })).toFailWith('RangeError', '200');
    expect(() => new Type({ id: 'a' })).toFailWith('TypeError', 'unknown option');
    expect(new Type().replica).not.toBe(new Type().replica);
  });

  test('prints its id and value', () => {
    expect(inspect(sample())).toBe(`${type} ${inspect({ replica: 'b', value: sample().value })}`);
  });
});

const counts = (increments) => stateOf('GCounter', { increments });
const dotted = (seen, ...elements) => stateOf('ORSet', { seen: Object.entries(seen), elements });
const last = (fields) =>
  stateOf('LWWRegister', { last: { time: 1, count: 0, replica: 'a', value: 1, ...fields } });

// prettier-ignore
test.each([
  ['a count', counts([['a', -1]])],
  ['a count', counts([['a', 0]])],
  ['a count', counts([['a', 1.5]])],
  ['a count', counts([['a', '1']])],
  ['a count', counts([['a', MAX + 1]])],
  ['a writer', counts([['', 1]])],
  ['array of two', counts([['a', 1, 2]])],
  ['twice', counts([['a', 1], ['a', 2]])],
  ['twice', stateOf('GSet', { elements: [1, 1] })],
  ['beyond seen', dotted({ a: 1 }, ['x', [['a', 2]]])],
  ['beyond seen', dotted({}, ['x', [['__proto__', 1]]])],
  ['no dots', dotted({ a: 1 }, ['x', []])],
  ['twice', dotted({ a: 1 }, ['x', [['a', 1]]], ['y', [['a', 1]]])],
  ['twice', dotted({ a: 2 }, ['x', [['a', 1]]], ['x', [['a', 2]]])],
  ['time', last({ time: -1 })],
  ['count', last({ count: null })],
  ['replica', last({ replica: 7 })],
  ['value', last({ value: undefined })],
  ['unknown field', last({ more: 1 })],
])('fromJSON says "%s" of %j', (mention, json) => {
  expect(() => shmkit[json.type].fromJSON(json)).toFailWith('CORRUPT', mention);
});

test('fromJSON refuses a list over the limit before it reads any of it', () => {
  expect(() => GCounter.fromJSON(counts(new Array(1e6 + 1)))).toFailWith('TOO_LARGE', '1000000');
});

describe('counters', () => {
  test('take only whole amounts that are not negative', () => {
    const counter = new PNCounter();
    for (const method of ['increment', 'decrement']) {
      for (const by of [-1, 0.5, NaN, MAX + 1]) {
        expect(() => counter[method](by)).toFailWith('RangeError', 'by');
      }
      for (const by of ['1', 1n, null]) expect(() => counter[method](by)).toFailWith('TypeError');
      counter[method](0);
    }
    expect(text(counter)).toBe(text(new PNCounter()));
    counter.decrement();
    expect(counter.value).toBe(-1);
  });

  test('never round', () => {
    const [a, b] = pair(PNCounter);
    a.increment(MAX);
    expect(() => a.increment()).toFailWith('RangeError', String(MAX));
    expect(a.value).toBe(MAX);
    b.increment(2);
    a.merge(b);
    expect(() => a.value).toFailWith('RangeError', '9007199254740993', 'bigValue');
    expect(a.bigValue).toBe(2n ** 53n + 1n);
    expect(inspect(a)).toContain('9007199254740993n');
    a.decrement(MAX);
    expect(a.value).toBe(2);
  });

  test('go on from a saved state under the same id', () => {
    const [a, b] = pair(GCounter);
    a.increment(5);
    const restarted = GCounter.fromJSON(a.toJSON(), { replica: 'a' });
    restarted.increment();
    expect(b.merge(a).merge(restarted).toJSON()).toEqual(counts([['a', 6]]));
  });
});

describe.each([GSet, ORSet])('the set %p', (Type) => {
  test('holds strings and finite numbers, in one order', () => {
    const set = new Type();
    const added = ['__proto__', 10, '1', 1, -0, 0, 9, 1].map((element) => set.add(element));
    expect(added).toEqual([true, true, true, true, true, false, true, false]);
    expect([...set]).toEqual([0, 1, 9, 10, '1', '__proto__']);
    set.value.clear();
    expect([set.size, set.has('__proto__'), set.has('toString')]).toEqual([6, true, false]);
  });

  test('refuses other elements', () => {
    const set = new Type();
    for (const method of ['add', 'has']) {
      for (const junk of [{}, null, undefined, 1n, true]) {
        expect(() => set[method](junk)).toFailWith('TypeError', 'a string or a finite number');
      }
      expect(() => set[method](NaN)).toFailWith('RangeError');
    }
    expect(() => set.add('x'.repeat(65_536))).toFailWith('TOO_LARGE', '65535');
    expect(text(set)).toBe(text(new Type()));
  });
});

test('a full set refuses an add or a merge, and stays as it was', () => {
  const elements = Array.from({ length: 1e6 - 1 }, (_, i) => i);
  const set = GSet.fromJSON(stateOf('GSet', { elements }));
  const two = GSet.fromJSON(stateOf('GSet', { elements: ['x', 'y'] }));
  expect(() => set.merge(two)).toFailWith('FULL', '1000000 elements');
  expect([set.add('x'), set.add('x')]).toEqual([true, false]);
  expect(() => set.add('y')).toFailWith('FULL');
  expect(set.size).toBe(1e6);
});

describe('ORSet', () => {
  test('a concurrent add wins, and a delete that saw it is final', () => {
    const [a, b] = pair(ORSet);
    a.add('x');
    b.merge(a);
    expect([a.add('x'), b.delete('x'), b.delete('x')]).toEqual([false, true, false]);
    expect(b.merge(a).has('x')).toBe(true);
    b.clear();
    expect([b.merge(a).size, a.merge(b).size]).toEqual([0, 0]);
  });

  test('removals leave nothing behind', () => {
    const [a, b] = pair(ORSet);
    for (let i = 0; i < 2000; i++) {
      a.add(i);
      b.merge(a).delete(i);
      a.merge(b);
    }
    expect(a.toJSON()).toEqual(dotted({ a: 2000 }));
  });
});

describe('LWWRegister', () => {
  test('the later clock wins, until a write has seen it', () => {
    const [a, b] = pair(LWWRegister);
    expect(a.value).toBeUndefined();
    setClock(9e12);
    b.set('from the future');
    setClock(1000);
    a.set('concurrent');
    expect(a.merge(b).value).toBe('from the future');
    a.set(null);
    expect(b.merge(a).value).toBeNull();
  });

  test('a tie goes to the greater id, and then to the greater text', () => {
    setClock(1000);
    const written = (replica, value) => LWWRegister.fromJSON(last({ replica, value }));
    for (const [winner, loser] of [
      [written('b', 1), written('a', 2)],
      [written('a', 2), written('a', 1)],
    ]) {
      const { value } = winner;
      expect([winner.merge(loser).value, loser.merge(winner).value]).toEqual([value, value]);
    }
  });

  test('a count that has run out moves the time on', () => {
    const register = LWWRegister.fromJSON(last({ time: MAX - 1, count: MAX }), { replica: 'a' });
    register.set(1);
    expect(register.toJSON()).toEqual(last({ time: MAX }));
    const spent = LWWRegister.fromJSON(last({ time: MAX, count: MAX }));
    expect(() => spent.set(2)).toFailWith('RangeError', 'time');
  });

  test('holds a copy with its keys in order, whatever they are called', () => {
    const register = new LWWRegister();
    const value = JSON.parse('{"toJSON":1,"__proto__":{"polluted":true},"a":["\\ud800"]}');
    register.set(value);
    value.a.pop();
    register.value.a.pop();
    const restored = LWWRegister.fromJSON(JSON.parse(text(register)));
    expect(text(restored.value)).toBe('{"__proto__":{"polluted":true},"a":["\\ud800"],"toJSON":1}');
    expect([restored.value.polluted, {}.polluted]).toEqual([undefined, undefined]);
  });

  test('refuses what JSON would alter, and says where it is', () => {
    const register = new LWWRegister();
    const named = Object.assign([], { name: 1 });
    const objects = [new Date(), new Map(), Buffer.of(1), named, { [Symbol('key')]: 1 }];
    for (const junk of [undefined, NaN, 1n, text, ...objects]) {
      expect(() => register.set({ a: [junk] })).toFailWith('TypeError', "value['a'][0]");
    }
    const cycle = [];
    cycle.push(cycle);
    expect(() => register.set(cycle)).toFailWith('RangeError', 'cycle');
    expect(() => register.set('x'.repeat(2 ** 20 - 1))).toFailWith('TOO_LARGE', '1048576');
    expect(register.value).toBeUndefined();
    register.set('x'.repeat(2 ** 20 - 2));
    expect(register.value).toHaveLength(2 ** 20 - 2);
  });
});
