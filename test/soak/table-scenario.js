// What the scenarios on a map or a cache have in common. A lane's model maps each key to a stamp.
const { deleteEach, range } = require('../support/fill');
const { stampedValue, stampOf } = require('../support/stamped');
const { LANES } = require('./board');
const { keptValuesWitness } = require('./kept-values');
const { ModelRun } = require('./model-run');

const HOUR = 3_600_000;

const isCount = (key) => key.endsWith('#');
const write = (model, { key, stamp }) => model.set(key, stamp);
const remove = (model, { key }) => model.delete(key);
const valueOf = ({ key, stamp }) => stampedValue(key, stamp);

/** For each kind of operation: how to make it on the structure, and on the model. */
const OPERATIONS = {
  set: [(map, op) => map.set(op.key, valueOf(op)), write],
  setWithTtl: [(map, op) => map.set(op.key, valueOf(op), { ttl: HOUR }), write],
  update: [(map, op) => map.update(op.key, () => valueOf(op)), write],
  setIfAbsent: [
    (map, op) => map.setIfAbsent(op.key, valueOf(op)),
    (model, op) => model.has(op.key) || write(model, op),
  ],
  replace: [
    (map, op) => map.replace(op.key, valueOf(op)),
    (model, op) => model.has(op.key) && write(model, op),
  ],
  increment: [
    (map, { key }) => map.increment(`${key}#`),
    (model, { key }) => model.set(`${key}#`, (model.get(`${key}#`) ?? 0) + 1),
  ],
  setMany: [
    (map, { keys, stamp }) => map.setMany(keys.map((key) => [key, stampedValue(key, stamp)])),
    (model, { keys, stamp }) => keys.forEach((key) => model.set(key, stamp)),
  ],
  delete: [(map, { key }) => map.delete(key), remove],
  take: [(map, { key }) => map.take(key), remove],
  expire: [(map, { key }) => map.expire(key, HOUR), () => {}],
  purgeExpired: [(map) => map.purgeExpired(), () => {}],
  // These lose entries, and so suit only a lossy scenario.
  setBriefly: [(map, op) => map.set(op.key, valueOf(op), { ttl: 1 }), write],
  clear: [(map) => map.clear(), (model) => model.clear()],
};

/** Offers more entries than fit, and counts those that are held. */
function capacity(map) {
  const value = 'x'.repeat(500);
  for (let key = 0; key < map.stats().reservedBytes / 400; key++) {
    try {
      map.set(key, value);
    } catch (error) {
      if (error.code !== 'ERR_SHMKIT_FULL') throw error;
    }
  }
  const { size } = map;
  deleteEach(map);
  return size;
}

/** `mix` gives the weight of each kind of operation; `keys` is how many each lane has. */
function tableScenario({ kind, options, keys, mix, lossy = false }) {
  const methods = Object.entries(mix).flatMap(([method, weight]) => Array(weight).fill(method));
  return {
    Run: ModelRun,
    kind,
    options,
    lossy,
    capacity,
    witness: kind === 'SortedMap' ? undefined : keptValuesWitness(keys),
    probe: (map) => range(12, (key) => map.delete(`absent${key}`)),
    operation(random, lane, stamp) {
      const method = random.pick(methods);
      const key = () => `${lane}:${random.below(keys)}`;
      if (method !== 'setMany') return { method, stamp, key: key() };
      return { method, stamp, keys: Array.from({ length: 2 + random.below(20) }, key) };
    },
    perform: (map, operation) => OPERATIONS[operation.method][0](map, operation),
    apply: (model, operation) => OPERATIONS[operation.method][1](model, operation),
    observe(map, lane) {
      const entries = [...map].filter(([key]) => key.startsWith(`${lane}:`));
      return new Map(
        entries.map(([key, value]) => [key, isCount(key) ? value : stampOf(key, value)]),
      );
    },
    inspect(map, random) {
      const key = `${random.below(LANES)}:${random.below(keys)}`;
      const value = map.get(key);
      if (value !== undefined) stampOf(key, value);
    },
  };
}

module.exports = { tableScenario };
