// Gives every member of every export one episode a round. An episode's random numbers depend on the
// seed, the round and the member's name alone, so `--only` repeats it.
const { CLIENTS } = require('../support/redis-clients');
const { Random } = require('../support/random');
const { Episode } = require('./episode');
const { hasPrivateConstructor } = require('./examples');
const { Ledger } = require('./ledger');
const { allExports, isClass, membersOf } = require('./surface');
const { Planted } = require('./verdict');

/** `[member, isStatic]` for all that can be called on an export, or on an instance of it. */
async function targetsOf(name, exported, newEpisode) {
  if (typeof exported !== 'function') return membersOf(name, exported).map((m) => [m, true]);
  if (!isClass(exported)) {
    return [[{ name, key: name, invoke: (self, args) => exported.apply(self, args) }, true]];
  }
  const create = { name: `new ${name}`, key: 'new', invoke: (_, args) => new exported(...args) };
  const episode = newEpisode(0, new Random(0));
  const members = membersOf(name, episode.another());
  await episode.end();
  return [
    ...[create, ...membersOf(name, exported)].map((member) => [member, true]),
    ...members.map((member) => [member, false]),
  ];
}

async function runCampaign({ seed, rounds, only, port }, record, report) {
  const api = allExports();
  const ledger = new Ledger(record, report);
  if (only !== undefined && !(only in api)) ledger.fault(`${only} is not exported`, '--only');
  process.on('unhandledRejection', (error) => {
    // An async callback where a plain one belongs leaves its rejection to whoever passed it.
    if (error instanceof Planted) return;
    ledger.fault(`a rejection was not handled: ${error?.stack}`, ledger.place);
  });
  // A promise that nothing can settle would end the process, where it should count as a hang.
  const keepAlive = setInterval(() => {}, 60_000);
  const connections = await Promise.all(Object.values(CLIENTS).map((connect) => connect(port)));

  for (const name of Object.keys(api).filter((name) => (only ?? name) === name)) {
    const newEpisode = (round, random) =>
      new Episode({ api, name, round, random, ledger, redis: random.pick(connections).client });
    for (const [member, isStatic] of await targetsOf(name, api[name], newEpisode)) {
      if (member.key !== 'new' || !hasPrivateConstructor(name)) ledger.expect([member]);
      // A constructor has many options to spoil, and a function is all that its export has.
      const episodes = rounds * (member.key === 'new' || member.key === name ? 6 : 1);
      for (let round = 0; round < episodes; round++) {
        ledger.place = `${member.name} episode ${round} (--only ${name})`;
        const random = new Random(seed, round, ...Buffer.from(member.name));
        await newEpisode(round, random).run(member, isStatic);
      }
    }
  }

  for (const { close } of connections) close();
  clearInterval(keepAlive);
  ledger.finish();
  return ledger;
}

module.exports = { runCampaign };
