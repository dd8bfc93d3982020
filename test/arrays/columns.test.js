const fc = require('fast-check');
const { BitSet, Columns } = require('shmkit');
const { run } = require('../support/agent');
const { track } = require('../support/cleanup');
const { uniqueName } = require('../support/environment');
const { range } = require('../support/fill');
const { forged, golden } = require('../support/saved-bytes');

const RANGES = {
  int8: [-128, 127],
  uint8: [0, 255],
  int16: [-32768, 32767],
  uint16: [0, 65535],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint64: [0n, 2n ** 64n - 1n],
};
const VALUES = { bool: fc.boolean(), float32: fc.float(), float64: fc.double() };
for (const [type, [min, max]] of Object.entries(RANGES)) {
  VALUES[type] = typeof min === 'bigint' ? fc.bigInt({ min, max }) : fc.integer({ min, max });
}
const EVERY_TYPE = Object.fromEntries(Object.keys(VALUES).map((type) => [type, type]));
const SCHEMA = { x: 'float32', id: 'int64', alive: 'bool' };
const ROW = { x: 1.5, id: 7n, alive: false };

describe.each(['private', 'shared', 'named'])('a %s table', (mode) => {
  const sharing = () => (mode === 'named' ? { name: uniqueName() } : { shared: mode === 'shared' });
  const make = (schema = SCHEMA, capacity = 4) =>
    track(new Columns({ schema, capacity, ...sharing() }));

  test('behaves as an array of objects, and survives saving', () => {
    const step = fc.tuple(fc.record(VALUES), fc.option(fc.nat(), { freq: 2 }));
    const property = fc.property(fc.array(step, { maxLength: 90, size: 'max' }), (steps) => {
      const table = make(EVERY_TYPE, 90);
      const model = [];
      for (const [row, place] of steps) {
        const index = place === null || model.length === 0 ? model.length : place % model.length;
        if (index === model.length) expect(table.push(row)).toBe(index);
        else table.set(index, row);
        model[index] = row;
      }
      expect([...table]).toEqual(model);
      expect([...Columns.fromBytes(table.toBytes())]).toEqual(model);
      expect([...table.column('int16')]).toEqual(model.map((row) => row.int16));
      expect([...table.column('bool')]).toEqual(range(model.length).filter((i) => model[i].bool));
    });
    fc.assert(property, { seed: 1, numRuns: 8 });
  });

  test.each(Object.entries(RANGES))('holds the ends of %s and no more', (type, [min, max]) => {
    const table = make({ v: type });
    const one = typeof min === 'bigint' ? 1n : 1;
    for (const v of [min, max]) table.push({ v });
    for (const v of [min - one, max + one]) {
      expect(() => table.push({ v })).toFailWith('RangeError', 'row.v', `${v}`, `${max}`);
    }
    expect([...table.column('v')]).toEqual([min, max]);
  });

  test.each([
    [{ x: 9, id: 1, alive: true }, 'TypeError', 'row.id'],
    [{ x: 9, id: 1n, alive: 1 }, 'TypeError', 'row.alive'],
    [{ x: 9, id: 1n }, 'TypeError', 'row.alive'],
    [{ x: '9', id: 1n, alive: true }, 'TypeError', 'row.x'],
    [{ x: 1e39, id: 1n, alive: true }, 'RangeError', 'row.x'],
    [{ x: 9, id: 1n, alive: true, y: 0 }, 'TypeError', "'y'"],
    [null, 'TypeError', 'row'],
  ])('is unchanged by the bad row %p', (row, error, mention) => {
    const table = make();
    table.push(ROW);
    expect(() => table.push(row)).toFailWith(error, mention);
    expect(() => table.set(0, row)).toFailWith(error, mention);
    expect([...table]).toEqual([ROW]);
  });

  test('refuses a row past its capacity, and an index past its length', () => {
    const table = make(SCHEMA, 2);
    table.push(ROW);
    for (const index of [1, -1, 0.5, NaN, '0']) {
      const error = typeof index === 'string' ? 'TypeError' : 'RangeError';
      expect(() => table.get(index)).toFailWith(error, 'index');
      expect(() => table.set(index, ROW)).toFailWith(error, 'index');
    }
    table.push(ROW);
    expect(() => table.push(ROW)).toFailWith('FULL', 'capacity');
    expect(table.length).toBe(2);
    expect(() => make(SCHEMA, 0).push(ROW)).toFailWith('FULL');
  });

  test('gives live columns that cover the rows so far', () => {
    const table = make();
    table.push(ROW);
    const [x, alive] = [table.column('x'), table.column('alive')];
    table.push({ ...ROW, alive: true });
    expect(alive).toBeInstanceOf(BitSet);
    expect([x.length, alive.length, alive.count()]).toEqual([1, 1, 0]);
    alive.and(new BitSet({ length: 1 }));
    x[0] = 4;
    alive.set(0);
    expect([...table.column('alive')]).toEqual([0, 1]);
    expect(table.get(0)).toEqual({ x: 4, id: 7n, alive: true });
    expect(table.column('id', 1)).toHaveLength(1);
    expect(() => table.column('id', 3)).toFailWith('RangeError', 'length');
    expect(() => table.column('toString')).toFailWith('RangeError', 'toString', 'alive');
  });

  test('takes any name for a column', () => {
    const names = ['__proto__', 'constructor', 'length', 'capacity', '7', 'größe 📏'];
    const table = make(Object.fromEntries(names.map((name) => [name, 'uint8'])));
    const row = Object.fromEntries(names.map((name, i) => [name, i + 1]));
    table.push(row);
    for (const copy of [table, Columns.fromBytes(table.toBytes())]) {
      expect(Object.entries(copy.get(0))).toEqual(Object.entries(row));
      expect(Object.getPrototypeOf(copy.get(0))).toBe(Object.prototype);
      expect(copy.column('__proto__')[0]).toBe(1);
    }
    expect(() => make({ ['__proto__']: 'uint8' }).push({})).toFailWith('TypeError', '__proto__');
  });

  test("is safe from a row's getters", () => {
    const table = make();
    const meddling = (act) =>
      Object.defineProperty({ x: 2, id: 2n }, 'alive', { get: () => (act(), true) });
    expect(table.push(meddling(() => table.push(ROW)))).toBe(1);
    expect([...table]).toEqual([ROW, { x: 2, id: 2n, alive: true }]);
    expect(() => table.push(meddling(() => table.close()))).toFailWith('CLOSED');
  });

  test('leaves a column safe to touch after it is closed and collected', async () => {
    const keep = async ({ shmkit }, options, row) => {
      const [x, alive] = (() => {
        const table = new shmkit.Columns(options);
        table.push(row);
        const views = [table.column('x'), table.column('alive')];
        table.close();
        return views;
      })();
      for (let i = 0; i < 3; i++)
        await new Promise((resolve) => setImmediate(resolve, globalThis.gc()));
      const successor = new shmkit.Columns(options);
      successor.push(row);
      x[0] = 3;
      alive.set(0);
      return [x[0], alive.count(), successor.get(0)];
    };
    const options = { schema: SCHEMA, capacity: 100_000, ...sharing() };
    expect(await run({ execArgv: ['--expose-gc'] }, keep, options, ROW)).toEqual([3, 1, ROW]);
  });

  test('says so if the buffer of a column is detached', () => {
    const table = make();
    table.push(ROW);
    const [x, alive] = [table.column('x'), table.column('alive')];
    if (table.scope !== 'private') {
      expect(() => structuredClone(x, { transfer: [x.buffer] })).toThrow();
      expect([...table]).toEqual([ROW]);
      return;
    }
    // A byte stream detaches even a buffer that Node will not transfer.
    new ReadableStream({ type: 'bytes', start: (controller) => controller.enqueue(x) });
    const uses = [() => table.push(ROW), () => table.set(0, ROW), () => table.get(0)];
    for (const use of [
      ...uses,
      () => table.column('x'),
      () => table.toBytes(),
      () => alive.count(),
    ]) {
      expect(use).toFailWith('TypeError', 'detached');
    }
  });
});

test.each([
  [undefined, 'TypeError', 'schema'],
  [{ schema: ['x'], capacity: 1 }, 'TypeError', 'schema'],
  [{ schema: {}, capacity: 1 }, 'RangeError', 'schema'],
  [{ schema: { x: 'float' }, capacity: 1 }, 'RangeError', 'float32'],
  [{ schema: { '': 'bool' }, capacity: 1 }, 'RangeError', 'name'],
  [{ schema: { '\ud83d': 'bool' }, capacity: 1 }, 'RangeError', 'name'],
  [{ schema: SCHEMA }, 'TypeError', 'capacity'],
  [{ schema: SCHEMA, capacity: 2 ** 30 }, 'RangeError', 'capacity'],
  [{ schema: SCHEMA, capacity: 2 ** 30, name: 'huge' }, 'RangeError', 'capacity'],
  [{ schema: SCHEMA, capacity: 1, length: 1 }, 'TypeError', 'length'],
])('the options %j are refused', (options, error, mention) => {
  expect(() => new Columns(options)).toFailWith(error, mention);
});

test('the largest schema can be shared, and one more column is refused', () => {
  const schema = Object.fromEntries(range(256, (i) => [`${i}`.padEnd(64, '"'), 'bool']));
  const table = track(new Columns({ schema, capacity: 1, name: uniqueName() }));
  expect(track(Columns.open(table.name)).schema).toEqual(schema);
  const more = { schema: { ...schema, x: 'bool' }, capacity: 1 };
  expect(() => new Columns(more)).toFailWith('RangeError', '256');
});

test('a schema attaches in any order, but not with another type', () => {
  const name = uniqueName();
  const attach = (schema) => track(new Columns({ name, schema, capacity: 4 }));
  attach(SCHEMA).push(ROW);
  expect(attach({ alive: 'bool', id: 'int64', x: 'float32' }).get(0)).toEqual(ROW);
  expect(() => attach({ ...SCHEMA, x: 'int32' })).toFailWith('MISMATCH', 'float32', "'int32'");
});

test('a million rows take their bits and a small header', () => {
  const { byteLength } = new Columns({ schema: SCHEMA, capacity: 1e6 });
  expect(byteLength - 12_125_000).toBeGreaterThanOrEqual(0);
  expect(byteLength - 12_125_000).toBeLessThan(1024);
});

test('the saved format is version 1', () => {
  const table = new Columns({ schema: SCHEMA, capacity: 5 });
  table.push(ROW);
  table.push({ x: -2, id: -1n, alive: true });
  const bytes = golden('columns-v1');
  expect([...table.toBytes()]).toEqual([...bytes]);
  expect([...Columns.fromBytes(bytes)]).toEqual([...table]);
  expect(Columns.fromBytes(bytes, { capacity: 9 })).toMatchObject({ capacity: 9, length: 2 });
  expect(() => Columns.fromBytes(bytes, { capacity: 1 })).toFailWith('RangeError', 'capacity');
  const oversized = forged(bytes, (b) => b.writeUInt32LE(2 ** 31, 16));
  expect(() => Columns.fromBytes(oversized)).toFailWith('CORRUPT', 'capacity');
});
