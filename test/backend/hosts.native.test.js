// What containers, sandboxes and other native code do to a process.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { CircuitBreaker, Mutex, RateLimiter, SharedCache } = require('shmkit');
const { run, start } = require('../support/agent');
const { scratchDirectory, track } = require('../support/cleanup');
const { succeeds, testIf, uniqueName } = require('../support/environment');

const canCompile = process.platform === 'linux' && succeeds('cc', '--version');

function compile(source, output, ...flags) {
  const file = path.join(scratchDirectory(), output);
  execFileSync('cc', [...flags, '-o', file, path.join(__dirname, '../support', source)]);
  return file;
}

/** A wrapper that runs a command after `script`, with mounts of its own. */
const after = (script, argument) => [
  ...['unshare', '--map-root-user', '--mount'],
  ...['sh', '-c', `${script} && exec "$@"`, argument],
];
const TMPFS = 'mount -t tmpfs -o size=16m,mode=700 tmpfs "$0"';
const canMount = succeeds(...after(TMPFS, '/dev/shm'), 'true');

describe('on a small tmpfs', () => {
  function inSmall(script, fn, ...args) {
    const directory = scratchDirectory();
    return run({ wrapper: after(script, directory), env: { SHMKIT_DIR: directory } }, fn, ...args);
  }

  async function restart(_, name, maxBytes) {
    const fs = require('node:fs');
    const { Agent } = require('./support/agent');
    async function work({ shmkit, send, receive }, options) {
      send('ready');
      await receive();
      send(new shmkit.SharedCache(options).size);
      await receive();
    }
    async function generation(options) {
      const workers = [1, 2, 3].map(() => new Agent('process', {}, work, [options]));
      try {
        await Promise.all(workers.map((worker) => worker.receive()));
        for (const worker of workers) worker.send('go');
        return await Promise.all(workers.map((worker) => worker.receive()));
      } finally {
        for (const worker of workers) worker.signal('SIGTERM');
        await Promise.all(workers.map((worker) => worker.ended));
      }
    }
    await generation({ name: 'old', maxBytes: '10MB' });
    // As a waiter at the gate does, or the inspector, but for as long as it takes.
    fs.openSync(`${process.env.SHMKIT_DIR}/old.shmkit`, 'r');
    return generation({ name, maxBytes });
  }

  testIf(canMount).each([
    ['old', '10MB'],
    ['old', '14MB'],
    ['new', '10MB'],
  ])('workers restart together as %s with %s', async (name, maxBytes) => {
    expect(await inSmall(TMPFS, restart, name, maxBytes)).toEqual([0, 0, 0]);
  });

  testIf(canMount)('closing frees the room, though the file is open elsewhere', async () => {
    const size = await inSmall(TMPFS, ({ shmkit }) => {
      const options = { name: 'users', maxBytes: '10MB' };
      const first = new shmkit.SharedCache(options);
      require('node:fs').openSync(`${process.env.SHMKIT_DIR}/users.shmkit`, 'r');
      first.close();
      return new shmkit.SharedCache(options).size;
    });
    expect(size).toBe(0);
  });

  // The kernel's files are stood in for, since a test must not rearrange the machine's cgroups.
  const hasCgroups = canMount && /^0::/m.test(fs.readFileSync('/proc/self/cgroup', 'utf8'));
  testIf(hasCgroups)("a structure above the cgroup's limit is NO_SPACE", async () => {
    const limited = `${TMPFS} && mount -t tmpfs tmpfs /sys/fs/cgroup && (cd /sys/fs/cgroup &&
      echo 10485760 >memory.max && echo 0 >memory.swap.max &&
      printf 'anon 2097152\\nfile 8388608\\nshmem 2097152\\n' >memory.stat)`;
    const outcomes = await inSmall(limited, ({ shmkit }) =>
      ['7MB', '5MB'].map((maxBytes) => {
        try {
          return new shmkit.SharedMap({ name: 'users', maxBytes }).size;
        } catch ({ code, message }) {
          return `${code} ${message}`;
        }
      }),
    );
    expect(outcomes).toEqual([expect.stringMatching(/NO_SPACE.*cgroup leaves 6144 KB/), 0]);
  });
});

describe('a native library forks', () => {
  async function holdAndFork(env) {
    const mutex = track(new Mutex({ name: uniqueName() }));
    async function hold({ shmkit, send, receive }, name, addon) {
      shmkit.Mutex.open(name).tryAcquire();
      require(addon);
      send('forked');
      await receive();
    }
    const holder = start(
      { env },
      hold,
      mutex.name,
      compile('forks.c', 'forks.node', '-shared', '-fPIC'),
    );
    await holder.receive();
    return { mutex, holder };
  }

  testIf(canCompile)("the child's exit leaves the parent its lock", async () => {
    const { mutex } = await holdAndFork({});
    await expect(mutex.acquire({ timeout: 200 })).rejects.toMatchObject({
      code: 'ERR_SHMKIT_TIMEOUT',
    });
  });

  testIf(canCompile)('a child that lives on does not keep the lock of a dead parent', async () => {
    const file = path.join(scratchDirectory(), 'linger');
    fs.writeFileSync(file, '');
    const { mutex, holder } = await holdAndFork({ CHILD_LINGERS: file });
    try {
      holder.signal('SIGKILL');
      expect((await mutex.acquire({ timeout: 5000 })).recovered).toBe(true);
    } finally {
      fs.rmSync(file);
    }
  });
});

describe('in another time namespace', () => {
  const shifted = (seconds) => [
    'unshare',
    '--map-root-user',
    '--time',
    '--fork',
    '--kill-child',
    `--monotonic=${seconds}`,
  ];

  testIf(succeeds(...shifted(1), 'true'))('every stored time means the same', async () => {
    const minute = 60_000;
    const cache = track(new SharedCache({ name: uniqueName(), maxBytes: '1MB' }));
    const limiter = track(
      new RateLimiter({ name: uniqueName(), limit: 1, window: 10 * minute, maxKeys: 8 }),
    );
    const breaker = track(
      new CircuitBreaker({ name: uniqueName(), failureThreshold: 1, resetTimeout: 10 * minute }),
    );
    cache.set('ours', 1, { ttl: 10 * minute });
    limiter.consume('key');
    await expect(breaker.run(() => Promise.reject(new Error('down')))).rejects.toThrow('down');
    function look({ shmkit }, names) {
      const cache = shmkit.SharedCache.open(names[0]);
      cache.set('theirs', 1, { ttl: 600_000 });
      const { retryAfter } = shmkit.RateLimiter.open(names[1]).consume('key');
      const minutes = [cache.ttl('ours'), retryAfter].map((ms) => Math.round(ms / 60_000));
      return [...minutes, shmkit.CircuitBreaker.open(names[2]).state];
    }
    const names = [cache.name, limiter.name, breaker.name];
    expect(await run({ wrapper: shifted(3600) }, look, names)).toEqual([10, 10, 'open']);
    expect(Math.round(cache.ttl('theirs') / minute)).toBe(10);
  });
});

testIf(canCompile).each([
  [1, {}],
  [3, { SHMKIT_FUTEX_WAITV: '0' }],
])('%d waits with %j survive a filter that kills on futex_waitv', async (count, env) => {
  async function wait({ shmkit }, length) {
    const queues = Array.from({ length }, () => new shmkit.SharedQueue({ maxBytes: '8KB' }));
    setTimeout(() => queues.forEach((queue) => queue.offer('message')), 100);
    return Promise.all(queues.map((queue) => queue.take()));
  }
  const wrapper = [compile('no_futex_waitv.c', 'sandbox')];
  expect(await run({ wrapper, env }, wait, count)).toEqual(Array(count).fill('message'));
});
