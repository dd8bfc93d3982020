// The codec by itself, which is the same on both backends.
const { run } = require('../support/agent');

const NO_CODE = { execArgv: ['--disallow-code-generation-from-strings'] };

test('no value is larger than in release 1, whose forms the compatible encoding keeps', async () => {
  const tags = await run('thread', () => {
    const assert = require('node:assert');
    const fc = require('fast-check');
    const { storedBytes } = require('../dist/checks/stored-bytes');
    const { ValueCodec } = require('../dist/values/codec');
    const codec = new ValueCodec();
    const tags = new Set();
    const property = fc.property(require('./values/samples').anyValue, (value) => {
      const former = codec.encodeCompatible(value);
      assert(codec.tag <= 7);
      assert.deepStrictEqual(codec.decode(codec.tag, former), structuredClone(value));
      assert(storedBytes(codec.encode(value)) <= storedBytes(former));
      tags.add(codec.tag);
    });
    const examples = [{}, [1], [1e-7], [0n], { a: 1 }, { 123456789: 1n }, ['漢'], [['\ud83d']]];
    examples.push(['x'.repeat(20_000)], new Array(200).fill(64), '漢'.repeat(200));
    fc.assert(property, { seed: 3, numRuns: 1500, examples: examples.map((value) => [value]) });
    return [...tags];
  });
  expect(tags).toEqual(expect.arrayContaining([6, 7, 9, 10]));
});

test('real documents and pages take at most 1.1 times their JSON in UTF-8', async () => {
  const worst = await run('thread', () => {
    const { storedBytes } = require('../dist/checks/stored-bytes');
    const { ValueCodec } = require('../dist/values/codec');
    const codec = new ValueCodec();
    const pages = [`${'x'.repeat(50_000)}—`, 'it’s here, '.repeat(5000), 'жук '.repeat(5000)];
    const values = [...require('world-countries'), ...pages, ...pages.map((page) => ({ page }))];
    const ratio = (v) => storedBytes(codec.encode(v)) / Buffer.byteLength(JSON.stringify(v));
    return Math.max(...values.map(ratio));
  });
  expect(worst).toBeLessThanOrEqual(1.1);
});

test('release 1 can read an Error whose code this release keeps', async () => {
  const results = await run('thread', () => {
    const { ValueCodec } = require('../dist/values/codec');
    const codec = new ValueCodec();
    const payload = codec.encodeCompatible([Object.assign(new Error('why'), { code: 'E' })]);
    const { tag } = codec;
    const endsLikeCodes = codec.encodeCompatible(
      new DataView(Uint8Array.from(Buffer.from('code')).buffer),
    );
    const [{ message }] = require('node:v8').deserialize(payload);
    return [
      tag,
      message,
      codec.decode(tag, payload)[0].code,
      codec.decode(7, endsLikeCodes).byteLength,
    ];
  });
  expect(results).toEqual([7, 'why', 'E', 4]);
});

test.each([
  ['allowed', {}, true],
  ['disallowed', NO_CODE, false],
])('property names stay text where generated code is %s', async (_, where, compiles) => {
  const outcome = await run(where, () => {
    const assert = require('node:assert');
    const { ValueCodec } = require('../dist/values/codec');
    const { shapeOf } = require('../dist/values/packed/shapes');
    const { HOSTILE_NAMES } = require('./values/samples');
    let compiled = 0;
    globalThis.Function = new Proxy(Function, {
      construct: (target, args) => [new target(...args), compiled++][0],
    });
    const codec = new ValueCodec();
    for (const names of [...HOSTILE_NAMES.map((name) => [name]), HOSTILE_NAMES]) {
      const object = Object.fromEntries(names.map((name) => [name, { polluted: name }]));
      // The URL rules out the former forms.
      const payload = codec.encode([object, new URL('a:b')]);
      for (let i = 0; i < 40; i++) {
        const made = shapeOf(Object.keys(object)).make([0, ...Object.values(object)], 1);
        for (const copy of [codec.decode(codec.tag, payload)[0], made]) {
          assert.deepStrictEqual(Object.entries(copy), Object.entries(object));
          assert.strictEqual(Object.getPrototypeOf(copy), Object.prototype);
        }
      }
    }
    return { compiles: compiled > 0, injected: 'injected' in globalThis || 'polluted' in {} };
  });
  expect(outcome).toEqual({ compiles, injected: false });
});

test('a flood of unlike property names takes bounded memory', async () => {
  const grown = await run({ execArgv: ['--expose-gc'] }, () => {
    const { ValueCodec } = require('../dist/values/codec');
    const codec = new ValueCodec();
    const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);
    const before = heap();
    for (let i = 0; i < 50_000; i++) {
      // Some shapes come twice, which links each to the next.
      const part = () => ({ [`user-${i}`]: 1 });
      const payload = codec.encode(i % 2 ? [part()] : [{ [`user-${i - 2}`]: 1 }, part(), part()]);
      codec.decode(codec.tag, payload);
    }
    return heap() - before;
  });
  expect(grown).toBeLessThan(8e6);
});

test('the golden payloads decode to their values', async () => {
  const count = await run('thread', () => {
    const assert = require('node:assert');
    const { inspect } = require('node:util');
    const { ValueCodec } = require('../dist/values/codec');
    const { goldenValues, types } = require('./values/samples');
    const codec = new ValueCodec({ types });
    // Each is a tag, a length of two bytes and a payload.
    const file = Buffer.from(require('./support/saved-bytes').golden('packed-values-v1'));
    const values = [];
    for (let at = 0, end; at < file.length; at = end) {
      end = at + 3 + file.readUInt16LE(at + 1);
      values.push(codec.decode(file[at], file.toString('latin1', at + 3, end)));
    }
    const shown = (value) => inspect(value, { depth: 9 });
    assert.strictEqual(shown(values), shown(goldenValues()));
    assert.strictEqual(values.at(-1).at(-1).digits, '42');
    return values.length;
  });
  expect(count).toBe(8);
});

test('a damaged payload gives a value, CORRUPT or MISMATCH, within a small heap', async () => {
  const outcomes = await run({ execArgv: ['--max-old-space-size=64'] }, () => {
    const fc = require('fast-check');
    const { ValueCodec } = require('../dist/values/codec');
    const { goldenValues, types } = require('./values/samples');
    const codec = new ValueCodec({ types });
    const samples = goldenValues().map((value) => [codec.encode(value), codec.tag]);
    const prototypes = () => [Object, Array].map((c) => Reflect.ownKeys(c.prototype).length).join();
    const before = prototypes();
    const outcomes = new Set();
    const byte = fc.oneof(fc.nat(255), fc.integer({ min: 214, max: 239 }));
    const counts = fc.constantFrom(
      '\xff\xff\xff\xff\x0f',
      '\xff\xff\xff\x0e',
      '\xe6\xff\xff\xff\x0e\0',
    );
    const insert = fc.oneof(byte.map(String.fromCharCode), counts, fc.constant(''));
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), insert), { minLength: 1, maxLength: 3 });
    const property = fc.property(fc.constantFrom(...samples), edits, ([payload, tag], edits) => {
      for (const [place, cut, text] of edits) {
        const at = place % payload.length;
        payload = payload.slice(0, at) + text + payload.slice(at + cut);
      }
      try {
        codec.decode(tag, payload);
        outcomes.add('value');
      } catch (error) {
        outcomes.add(error.code ?? error.stack);
      }
    });
    fc.assert(property, { seed: 4, numRuns: 10_000 });
    if (prototypes() !== before) outcomes.add('polluted');
    return [...outcomes].sort();
  });
  expect(outcomes).toEqual(['ERR_SHMKIT_CORRUPT', 'ERR_SHMKIT_MISMATCH', 'value']);
});
