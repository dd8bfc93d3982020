const { RedisRun } = require('../redis-run');

module.exports = {
  Run: RedisRun,
  holds: 'never',
  title: 'TieredCache, replicate',
  kind: 'SharedCache',
  needsRedis: true,
};
