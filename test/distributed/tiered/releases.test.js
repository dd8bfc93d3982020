// Hosts of release 1 may share the prefix. The golden files with "v1" are what that release wrote.
const { describeWithRedis } = require('../../support/redis');
const { golden } = require('../../support/saved-bytes');
const { INSTANCES, REPACKED, show, TYPES: types } = require('../../support/stored-values');
const { localHost } = require('./hosts');

const nameOf = (key) => `app:{s:${key}}:value`;
const TAG_AT = 3;
const LAST_TAG_OF_RELEASE_1 = 8;
const V8_TAG = 7;

describeWithRedis('TieredCache beside release 1', (redis, server) => {
  const host = (cache = { types }) => localHost(server(), { cache });

  /** What `set` and then `fetch` leave in Redis. */
  async function written(value) {
    const { tiered } = await host();
    await tiered.set('set', value);
    await tiered.fetch('fetched', () => value);
    return redis().mgetBuffer(nameOf('set'), nameOf('fetched'));
  }

  async function expectToRead(bytes, value) {
    const { tiered, local } = await host();
    await redis().set(nameOf('k'), bytes);
    expect([await tiered.get('k'), local.get('k')].map(show)).toEqual([value, value].map(show));
  }

  test.each(Object.entries(REPACKED))('reads and writes %s as it does', async (name, value) => {
    const bytes = Buffer.from(golden(`tiered-value-${name}-v1`));
    await expectToRead(bytes, value);
    // V8's own bytes vary with the version of Node, but for the 0xff that starts them.
    const fixed = (all) => (bytes[TAG_AT] === V8_TAG ? all.subarray(0, 6) : all);
    expect((await written(value)).map(fixed)).toEqual([bytes, bytes].map(fixed));
  });

  test.each(Object.entries(INSTANCES))('gives %s a tag that it refuses', async (name, value) => {
    await expectToRead(Buffer.from(golden(`tiered-value-${name}`)), value);
    for (const bytes of await written(value)) {
      expect(bytes.toString('latin1', 0, TAG_AT)).toBe('\xf5T\x01');
      expect(bytes[TAG_AT]).toBeGreaterThan(LAST_TAG_OF_RELEASE_1);
    }
  });

  const page = `${'x'.repeat(20_000)}—`;

  test.each([
    ['a string', page],
    ['JSON', { page }],
  ])('a copy of %s that is mostly ASCII takes a byte a character', async (_, value) => {
    const [writer, reader] = [await host(), await host()];
    await writer.tiered.set('k', value);
    for (const { tiered, local } of [writer, reader]) {
      // The write's invalidation may overtake a read, which then leaves no copy.
      while (!local.has('k')) await tiered.get('k');
      expect(local.get('k')).toEqual(value);
      const { usedBytes } = local.stats();
      local.delete('k');
      expect(usedBytes - local.stats().usedBytes).toBeLessThan(1.1 * page.length);
    }
  });

  test('damaged JSON fails its own read, and costs the host no trust', async () => {
    const { tiered } = await host();
    await redis().set(
      nameOf('k'),
      Buffer.concat([Buffer.of(0xf5, 84, 1, 6, 0), Buffer.from('{—')]),
    );
    await expect(tiered.get('k')).rejects.toThrow('JSON');
    expect(tiered.stats().trusted).toBe(true);
  });
});
