import { createRequire } from 'node:module';
import { test, vi } from 'vitest';
import scenario from './scenario.js';

const toFake = `setTimeout clearTimeout setInterval clearInterval setImmediate clearImmediate
  Date hrtime performance nextTick queueMicrotask`.split(/\s+/);

test('shmkit is loaded under fake timers', async () => {
  vi.useFakeTimers({ toFake });
  const shmkit = createRequire(import.meta.url)('shmkit');
  await scenario(shmkit);
  vi.useRealTimers();
  await scenario(shmkit);
}, 50_000);
