// A SharedQueue of strings, in plain arrays, and random calls to make on both.

const cellsOf = (text) => Math.ceil((28 + text.length * (text.includes('€') ? 2 : 1)) / 64);

class ModelQueue {
  #fresh = [];
  #returned = [];
  #leased = new Set();
  #dead = [];

  constructor({ maxBytes, max = Infinity, maxAttempts = Infinity }) {
    Object.assign(this, { cells: Math.floor((maxBytes - 6656) / 72), max, maxAttempts });
  }

  #held() {
    return [...this.#fresh, ...this.#returned, ...this.#leased, ...this.#dead];
  }

  #usedCells() {
    return this.#held().reduce((sum, { value }) => sum + cellsOf(value), 0);
  }

  #shift() {
    return this.#returned.shift() ?? this.#fresh.shift();
  }

  get size() {
    return this.#fresh.length + this.#returned.length;
  }

  offer(value) {
    const fits = this.#held().length < this.max && this.#usedCells() + cellsOf(value) <= this.cells;
    if (fits) this.#fresh.push({ value, attempts: 0 });
    return fits;
  }

  offerMany(values) {
    const refused = values.findIndex((value) => !this.offer(value));
    return refused === -1 ? values.length : refused;
  }

  poll() {
    return this.#shift()?.value;
  }

  pollMany(count) {
    return Array.from({ length: Math.min(count, this.size) }, () => this.poll());
  }

  leaseSync() {
    const message = this.#shift();
    message.attempts++;
    this.#leased.add(message);
    const ack = () => this.#leased.delete(message);
    const nack = () => {
      ack();
      (message.attempts < this.maxAttempts ? this.#returned : this.#dead).push(message);
    };
    return { ...message, ack, nack };
  }

  deadLetters() {
    return this.#dead.splice(0).map(({ value }) => value);
  }

  stats() {
    const [leased, deadLetters] = [this.#leased.size, this.#dead.length];
    return { depth: this.size, leased, deadLetters, usedBytes: this.#usedCells() * 72 };
  }
}

/** Makes `steps` random calls on a queue or a model, and returns a line for each. */
function transcribeCalls(queue, random, steps) {
  const leases = [];
  // Wide text has no ASCII in it, or it would be packed into fewer bytes than `cellsOf` counts.
  const word = (n) => random.pick([`${n}é`, `${String.fromCharCode(0x4e00 + n)}€€€`]);
  const text = () => word(random.below(1000)).repeat(random.size(1, 100) - 1);
  const settle = (method) => void leases.splice(random.below(leases.length), 1)[0]?.[method]();
  const calls = {
    offer: () => queue.offer(text()),
    offerMany: () => queue.offerMany([text(), text(), text(), text()]),
    poll: () => queue.poll(),
    pollMany: () => queue.pollMany(random.below(3)),
    lease: () => queue.size > 0 && leases[leases.push(queue.leaseSync()) - 1],
    ack: () => settle('ack'),
    nack: () => settle('nack'),
    deadLetters: () => queue.deadLetters(),
  };
  const names = [...Object.keys(calls), 'lease', 'nack'];
  return Array.from({ length: steps }, () => {
    const name = random.pick(names);
    const result = calls[name]();
    const { depth, leased, deadLetters, usedBytes } = queue.stats();
    return JSON.stringify([name, result, depth, leased, deadLetters, usedBytes]);
  });
}

module.exports = { ModelQueue, transcribeCalls };
