const { FeatureFlags } = require('shmkit');
const { runTogether } = require('../support/agent');
const { track } = require('../support/cleanup');
const { AGENT_KINDS, uniqueName } = require('../support/environment');

/** Flag, user and the high half of their hash, from a separate implementation of the docs. */
const GOLDEN = [
  ['checkout', 'user-1', 0x51452ff3],
  ['search', 'user-1', 0x17f21150],
  ['checkout', '42', 0xa995584a],
  ['checkout', 42, 0x0ca6adba],
  ['checkout', 42n, 0x17e5a787],
  ['checkout', Uint8Array.of(0, 255), 0x43a6d1c9],
  ['größe', '用户', 0x9f81f34b],
];

const USERS = Array.from({ length: 4000 }, (_, index) => `user-${index}`);
const make = (options) => track(new FeatureFlags({ maxBytes: '16KB', ...options }));
const audience = (flags, flag) => USERS.filter((user) => flags.isEnabled(flag, user));

test('a flag is on for everybody, for those listed, or for nobody', () => {
  const flags = make()
    .set('listed', { enabled: true, users: new Set([1, 'a\ud83d', Buffer.from('id')]) })
    .set('__proto__', { enabled: true })
    .set('empty', { enabled: true, users: [] })
    .set('both', { enabled: true, users: [2n], percent: 0 })
    .set('off', { enabled: false, users: [1], percent: 100 });
  for (const view of [flags, track(FeatureFlags.from(flags.handle))]) {
    for (const user of [undefined, '1', 1n, 'a\ud83e', 'id']) {
      expect(view.active(user)).toEqual(['__proto__']);
    }
    for (const user of [1, 'a\ud83d', Uint8Array.of(105, 100)]) {
      expect(view.active(user)).toEqual(['__proto__', 'listed']);
    }
    const names = ['both', 'off', 'constructor'];
    expect(names.map((flag) => view.isEnabled(flag, 2n))).toEqual([true, false, false]);
  }
  expect([flags.delete('listed'), flags.delete('listed')]).toEqual([true, false]);
  expect(flags.isEnabled('listed', 1)).toBe(false);
  expect(flags.stats().size).toBe(4);
});

test.each(GOLDEN)('in the rollout of %p, the place of %p is fixed', (flag, user, hash) => {
  const flags = make();
  const at = (step) =>
    flags.set(flag, { enabled: true, percent: (step / 2 ** 32) * 100 }).isEnabled(flag, user);
  expect([at(hash), at(hash + 1)]).toEqual([false, true]);
});

test('a growing rollout keeps its users, and has about its share', () => {
  const flags = make();
  let before = [];
  for (const percent of [0, 0.5, 1, 10, 33.3, 50, 99, 100]) {
    const now = new Set(audience(flags.set('a', { enabled: true, percent }), 'a'));
    expect(before.filter((user) => !now.has(user))).toEqual([]);
    const tolerance = 4 * Math.sqrt((percent * (100 - percent)) / USERS.length);
    expect(Math.abs((100 * now.size) / USERS.length - percent)).toBeLessThanOrEqual(tolerance);
    expect(flags.isEnabled('a')).toBe(percent === 100);
    before = [...now];
  }
});

test('a rule that is refused leaves the old one', () => {
  const flags = make({ maxBytes: '1KB' }).set('a', { enabled: true });
  const set = (rule) => () => flags.set('a', { enabled: false, ...rule });
  function* endless() {
    for (let user = 0; ; user++) yield user;
  }
  expect(set({ enabled: true, users: ['x'.repeat(1024)] })).toFailWith('FULL', 'maxBytes', "'a'");
  expect(set({ users: endless() })).toFailWith('FULL');
  expect(set({ enabled: undefined })).toFailWith('TypeError', 'enabled');
  expect(set({ percent: 101 })).toFailWith('RangeError', 'percent', '101');
  expect(set({ percent: NaN })).toFailWith('RangeError', 'percent');
  expect(set({ users: 'user-1' })).toFailWith('TypeError', 'users');
  expect(set({ users: [null] })).toFailWith('TypeError', 'users', 'null');
  expect(set({ percentage: 1 })).toFailWith('TypeError', 'percentage');
  expect(() => flags.isEnabled(1)).toFailWith('TypeError', 'flag', '1');
  expect(() => flags.active({ id: 1 })).toFailWith('TypeError', 'user');
  expect(flags.isEnabled('a')).toBe(true);
});

test("workers choose the same users, and lose none of each other's flags", async () => {
  const flags = make({ name: uniqueName() }).set('a', { enabled: true, percent: 25 });
  async function work({ shmkit, barrier }, index, handle, users) {
    const flags = shmkit.FeatureFlags.from(handle);
    await barrier();
    for (let i = 0; i < 200; i++) flags.set(`${index}-${i}`, { enabled: true });
    return users.filter((user) => flags.isEnabled('a', user));
  }
  const chosen = await runTogether(AGENT_KINDS.at(-1), 2, work, flags.handle, USERS);
  expect(chosen).toEqual([audience(flags, 'a'), audience(flags, 'a')]);
  expect(flags.active()).toHaveLength(400);
});
