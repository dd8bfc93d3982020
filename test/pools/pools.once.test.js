const { BufferPool, ObjectPool } = require('shmkit');

const poolOf = (more) => new ObjectPool({ create: () => ({ uses: 0 }), max: 2, ...more });

describe('ObjectPool', () => {
  test('gives out distinct objects, and reuses the last one released', () => {
    const pool = poolOf();
    const [a, b] = [pool.acquire(), pool.acquire()];
    expect(a).not.toBe(b);
    pool.release(a);
    pool.release(b);
    expect(pool.acquire()).toBe(b);
    expect(pool.acquire()).toBe(a);
  });

  test('resets every object, and keeps at most max', () => {
    const reset = jest.fn();
    const pool = poolOf({ reset });
    const items = Array.from({ length: 5 }, () => pool.acquire());
    for (const item of items) pool.release(item);
    expect([pool.idle, reset.mock.calls.length]).toEqual([2, 5]);
    for (const item of items) {
      expect(() => pool.release(item)).toFailWith('TypeError', 'released already');
    }
  });

  test('refuses what it did not give out', () => {
    const pool = poolOf();
    for (const junk of [{}, poolOf().acquire(), undefined, 1]) {
      expect(() => pool.release(junk)).toFailWith('TypeError', 'did not come from this pool');
    }
    expect(pool.idle).toBe(0);
  });

  test('drops an object whose reset throws', () => {
    const pool = poolOf({ reset: () => JSON.parse('{') });
    expect(() => pool.release(pool.acquire())).toFailWith('SyntaxError');
    expect(pool.idle).toBe(0);
  });

  test('use() releases after a return or a throw', () => {
    const pool = poolOf();
    expect([pool.use((item) => ++item.uses), pool.use((item) => ++item.uses)]).toEqual([1, 2]);
    expect(() => pool.use(() => JSON.parse('{'))).toFailWith('SyntaxError');
    expect(pool.idle).toBe(1);
  });

  test('use() holds the object until a promise settles', async () => {
    const pool = poolOf();
    const kept = pool.use(async () => 'done');
    const broken = pool.use(() => Promise.reject(new Error('no')));
    expect(pool.idle).toBe(0);
    await expect(broken).rejects.toThrow('no');
    expect(await kept).toBe('done');
    expect(pool.idle).toBe(2);
  });

  test('refuses a create that gives no new object', () => {
    const only = {};
    const pool = poolOf({ create: () => only });
    pool.acquire();
    for (const bad of [pool, poolOf({ create: () => 1 }), poolOf({ create: async () => ({}) })]) {
      expect(() => bad.acquire()).toFailWith('TypeError', 'create');
    }
  });

  test('refuses bad arguments', () => {
    expect(() => new ObjectPool()).toFailWith('TypeError', 'create');
    expect(() => poolOf({ reset: 1 })).toFailWith('TypeError', 'reset');
    expect(() => poolOf({ max: undefined })).toFailWith('TypeError', 'max');
    expect(() => poolOf({ max: 0 })).toFailWith('RangeError', 'max');
    expect(() => poolOf({ min: 1 })).toFailWith('TypeError', 'min');
    expect(() => poolOf().use()).toFailWith('TypeError', 'fn');
  });
});

describe('BufferPool', () => {
  test('reuses a buffer without showing what it held', () => {
    const pool = new BufferPool({ size: '1KB', max: 1 });
    const first = pool.use((buffer) => buffer.fill(7));
    expect(pool.acquire()).toBe(first);
    expect(first).toEqual(Buffer.alloc(1024));
    expect(first.buffer.byteLength).toBe(1024);
  });

  test('refuses a second release, and a part of a buffer', () => {
    const pool = new BufferPool({ size: 8, max: 1 });
    const buffer = pool.acquire();
    expect(() => pool.release(buffer.subarray())).toFailWith('TypeError', 'did not come');
    pool.release(buffer);
    expect(() => pool.release(buffer)).toFailWith('TypeError', 'released already');
  });

  test('drops a buffer whose memory was transferred', () => {
    const pool = new BufferPool({ size: 8, max: 1 });
    pool.use(({ buffer }) => structuredClone(buffer, { transfer: [buffer] }));
    expect(pool.acquire()).toHaveLength(8);
  });

  test('refuses bad options', () => {
    expect(() => new BufferPool({ size: 0, max: 1 })).toFailWith('RangeError', 'size');
    expect(() => new BufferPool({ size: '2GB', max: 1 })).toFailWith('RangeError', '1 GB');
    expect(() => new BufferPool({ size: 8 })).toFailWith('TypeError', 'max');
    expect(() => new BufferPool({ size: 8, max: 1, reset() {} })).toFailWith('TypeError', 'reset');
  });
});
