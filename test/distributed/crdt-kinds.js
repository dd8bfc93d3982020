// One way to write to each CRDT, for the tests that hold for all five.
const ELEMENTS = ['a', 'b', '1', 1, -2.5, '', '__proto__', 'constructor', '\ud800'];

const elementFor = (n) => ELEMENTS[n % ELEMENTS.length];

/** Each takes a CRDT and a whole number below 1,000, which chooses the change. */
const WRITES = {
  GCounter: (counter, n) => counter.increment(n),
  PNCounter: (counter, n) => (n % 2 ? counter.decrement(n) : counter.increment(n)),
  GSet: (set, n) => set.add(elementFor(n)),
  ORSet: (set, n) => (n % 5 < 2 ? set.delete(elementFor(n)) : set.add(elementFor(n))),
  LWWRegister: (register, n) => register.set({ [elementFor(n)]: n }),
};

const TYPES = Object.keys(WRITES);

const text = (crdt) => JSON.stringify(crdt);

module.exports = { TYPES, WRITES, elementFor, text };
