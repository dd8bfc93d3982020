// Hot reloading evaluates the package afresh, and never closes what the old copy had open.
const { run } = require('../support/agent');
const { testIf, uniqueName } = require('../support/environment');

async function reload(_, name, times) {
  const fs = require('node:fs');
  const { cache } = require;
  const census = () => ['fd', 'task'].map((part) => fs.readdirSync(`/proc/self/${part}`).length);
  const queues = [];
  const slots = new Set();
  let first;
  for (let i = 0; i < times; i++) {
    for (const file of Object.keys(cache))
      if (/[/](dist|build|prebuilds)[/]/.test(file)) delete cache[file];
    const queue = new (require('shmkit').SharedQueue)({ name, maxBytes: '8KB' });
    queues.push(queue);
    await queue.take({ timeout: 2 }).catch(() => {});
    const { Participant } = require('../dist/sharing/participant');
    const participant = Participant.retain(queue.handle.id);
    slots.add(participant.segment.slot);
    participant.release();
    first ??= census();
  }
  const growth = census().map((count, i) => count - first[i]);
  const last = queues.pop();
  for (const queue of queues) queue.close();
  last.offer('message');
  return {
    copies: new Set(queues.map((queue) => queue.constructor)).size + 1,
    slots: slots.size,
    growth,
    taken: await last.take(),
  };
}

testIf(process.platform === 'linux')(
  'a thread counts once, however often it loads the package',
  async () => {
    expect(await run('process', reload, uniqueName(), 20)).toEqual({
      copies: 20,
      slots: 1,
      growth: [0, 0],
      taken: 'message',
    });
  },
);
