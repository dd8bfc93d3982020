const { run } = require('../support/agent');

test('no export of shmkit or shmkit/redis loads a client, and import sees them all', async () => {
  const { required, imported, files } = await run('process', async () => {
    Object.values(require('shmkit'));
    const required = Object.entries(require('shmkit/redis'));
    const module = await import('shmkit/redis');
    return {
      required: required.map(([name]) => name),
      imported: required.filter(([name, value]) => module[name] === value).map(([name]) => name),
      files: Object.keys(require.cache),
    };
  });
  expect(required).toContain('RedisRateLimiter');
  expect(imported).toEqual(required);
  expect(files.filter((file) => /dist.redis\.js$/.test(file))).toHaveLength(1);
  expect(files.filter((file) => /node_modules.(ioredis|@?redis)\b/.test(file))).toEqual([]);
});
