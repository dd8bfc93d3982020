// A loopback proxy in front of Redis, which plays a bad network for one host.
const { once } = require('node:events');
const { connect, createServer } = require('node:net');
const { HOST } = require('./redis-server');

const SUBSCRIBE = /\r\nsubscribe\r\n/i;

/**
 * Each fault takes `{ only: 'subscribed' | 'commands' }`. A connection counts as one for commands
 * until it sends SUBSCRIBE, so a fault of those also stops a new subscriber's handshake.
 *
 * - `drop()` ends the connections, and lets new ones through.
 * - `cut()` ends them, and new ones too until `resume()`.
 * - `stall()` holds all bytes, or with `{ repliesOnly: true }` those from Redis, until `resume()`.
 * - `moveTo(port)` sends new connections to another server.
 * - `held()` is the text that is being held, and `connections()` counts the open ones.
 */
async function startProxy(port) {
  const pairs = new Set();
  let cut, stalled;

  const covers = (fault, pair) => fault !== undefined && (fault.only ?? pair.kind) === pair.kind;

  function end(pair) {
    pairs.delete(pair);
    pair.client.destroy();
    pair.server.destroy();
  }

  function pump(pair) {
    if (covers(cut, pair)) return end(pair);
    const isStalled = covers(stalled, pair);
    if (!isStalled || stalled.repliesOnly) {
      for (const chunk of pair.requests.splice(0)) pair.server.write(chunk);
    }
    if (!isStalled) for (const chunk of pair.replies.splice(0)) pair.client.write(chunk);
  }

  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: HOST, port, noDelay: true });
    const pair = { client, server, kind: 'commands', requests: [], replies: [] };
    pairs.add(pair);
    client.on('data', (chunk) => {
      if (SUBSCRIBE.test(chunk.toString('latin1'))) pair.kind = 'subscribed';
      pair.requests.push(chunk);
      pump(pair);
    });
    server.on('data', (chunk) => {
      pair.replies.push(chunk);
      pump(pair);
    });
    for (const socket of [client, server]) {
      socket.on('error', () => end(pair)).on('close', () => end(pair));
    }
    pump(pair);
  });
  await once(listener.listen(0, HOST), 'listening');

  const matching = (fault = {}) => [...pairs].filter((pair) => covers(fault, pair));
  return {
    port: listener.address().port,
    moveTo: (next) => void (port = next),
    drop: (fault) => matching(fault).forEach(end),
    cut(fault = {}) {
      cut = fault;
      pairs.forEach(pump);
    },
    stall(fault = {}) {
      stalled = fault;
      pairs.forEach(pump);
    },
    resume() {
      cut = stalled = undefined;
      pairs.forEach(pump);
    },
    held: () => [...pairs].flatMap((pair) => [...pair.requests, ...pair.replies]).join(''),
    connections: (fault) => matching(fault).length,
    async close() {
      pairs.forEach(end);
      await new Promise((resolve) => listener.close(resolve));
    },
  };
}

module.exports = { startProxy };
