// BitSet and PackedArray under real threads and processes. Each test crowds its workers into a few
// words, so that a write which is not atomic soon undoes another.
const { BitSet, PackedArray } = require('shmkit');
const { runTogether, start } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');

describe.each(AGENT_KINDS)('with a %s for each worker', (where) => {
  test('no write to a BitSet disturbs a neighbour, and testAndSet has one winner', async () => {
    const set = track(new BitSet({ name: uniqueName(), length: 90 }));
    const claims = track(new BitSet({ name: uniqueName(), length: 200_000 }));
    const results = await runTogether(
      where,
      2,
      async ({ shmkit: { BitSet }, barrier }, index, setName, claimsName) => {
        const [set, claims] = [BitSet.open(setName), BitSet.open(claimsName)];
        const [from, to] = [45 * index, 45 * index + 45];
        const [mine, theirs] = [set.clone(), set.clone()];
        mine.setRange(from, to);
        theirs.setRange(45 - from, 90 - from);
        const edge = 44 + index;
        // Each turns the bit at the edge on, then off.
        const pairs = [
          [() => set.set(edge), () => set.clear(edge)],
          [() => set.flip(edge), () => set.flip(edge)],
          [() => set.setRange(from, to), () => set.clearRange(from, to)],
          [() => set.or(mine), () => set.and(theirs)],
          [() => set.xor(mine), () => set.andNot(mine)],
        ];
        await barrier();
        let [won, lost] = [0, 0];
        for (let i = 0; i < claims.length; i++) {
          if (!claims.testAndSet(i)) won++;
          const [raise, lower] = pairs[i % pairs.length];
          raise();
          if (!set.get(edge)) lost++;
          lower();
          if (set.get(edge)) lost++;
        }
        return { won, lost };
      },
      set.name,
      claims.name,
    );
    expect(results.map(({ lost }) => lost)).toEqual([0, 0]);
    expect([results[0].won + results[1].won, set.count()]).toEqual([claims.length, 0]);
  });

  test('no write to a PackedArray disturbs a neighbour', async () => {
    const array = track(new PackedArray({ name: uniqueName(), length: 14, bits: 12 }));
    const lost = await runTogether(
      where,
      2,
      async ({ shmkit, barrier }, index, name) => {
        const array = shmkit.PackedArray.open(name);
        // Values 6 and 7 share a cell, and 7 lies across the middle of it.
        const edge = 6 + index;
        await barrier();
        let lost = 0;
        for (let i = 1; i <= 100_000; i++) {
          if (array.get(edge) !== (i - 1) % 4096) lost++;
          if (i % 4 === 0) array.fill(i % 4096, 7 * index, 7 * index + 7);
          else array.set(edge, i % 4096);
        }
        return lost;
      },
      array.name,
    );
    expect(lost).toEqual([0, 0]);
  });

  test('neither a reader nor a kill finds half of a packed value', async () => {
    const arrays = [7, 12, 31].map((bits) =>
      track(new PackedArray({ name: uniqueName(), length: 70, bits })),
    );
    const torn = [];
    const check = () => {
      for (const array of arrays) {
        const max = 2 ** array.bits - 1;
        const seen = [...array.unpack(), ...PackedArray.fromBytes(array.toBytes()).unpack()];
        for (let i = 0; i < array.length; i++) seen.push(array.get(i));
        seen.push(array.sum() % max);
        torn.push(...seen.filter((value) => value !== 0 && value !== max));
      }
    };
    for (let round = 0; round < 2; round++) {
      const writer = start(
        where,
        ({ shmkit, send }, names) => {
          const arrays = names.map((name) => shmkit.PackedArray.open(name));
          const parent = process.ppid;
          for (let pass = 0; process.ppid === parent; pass++) {
            for (const array of arrays) {
              for (let i = 0; i < array.length; i++) array.set(i, 2 ** array.bits - 1);
              array.fill(0, 1);
            }
            if (pass === 0) send('writing');
          }
        },
        arrays.map(({ name }) => name),
      );
      await writer.receive();
      for (let i = 0; i < 100; i++) check();
      await writer.kill();
      check();
      // The writer has been here, and its death has left nothing to wait for.
      for (const array of arrays) {
        expect(array.get(0)).toBe(2 ** array.bits - 1);
        expect(array.fill(0).sum()).toBe(0);
      }
    }
    expect(torn).toEqual([]);
  });
});
