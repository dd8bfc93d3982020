// The order of a lock's waiters, on a clock that the test moves.
const { Line, MAX_PASSES, lineBytes } = require('../../dist/locks/line');
const { participant, stepThrough } = require('./stepping');

let time = 2 ** 31 - 50;
const clock = () => time;

let words;
beforeEach(() => {
  words = new Int32Array(32 + lineBytes(2) / 4);
  pass(2 ** 31 - 10);
});

const pass = (count) => (new BigInt64Array(words.buffer)[0] += BigInt(count));
const join = (slot, access = 'exclusive', alive = true, memory = words) =>
  new Line(
    memory,
    participant(slot, () => alive),
    2,
    access,
    clock,
  );
const yields = (line) => line.isOccupied && line.mustYield(true, true);

test.each(['exclusive', 'shared'])('a waiter for %s access is passed 256 times', (access) => {
  const [waiter, rival] = [join(0, access), join(1)];
  waiter.stand();
  let passes = 0;
  for (; passes < 1000 && !yields(rival); passes++) pass(1);
  expect([passes, yields(waiter)]).toEqual([256, false]);
  waiter.leave();
  expect([yields(rival), rival.isOccupied]).toEqual([false, false]);
});

test('waiters that are due go in order of arrival', () => {
  const lines = [join(2), join(0, 'shared'), join(3), join(1)];
  for (const line of lines) line.stand();
  time += 1;
  for (const line of lines) line.stand();
  while (lines.length > 0) {
    expect(lines.map(yields)).toEqual(lines.map((_, i) => i > 0));
    lines.shift().leave();
  }
});

test('a silent waiter counts for 100 ms, and has its turn when it is back', () => {
  const [waiter, rival] = [join(0), join(1)];
  waiter.stand();
  rival.stand();
  pass(MAX_PASSES);
  time += 99;
  expect(yields(rival)).toBe(true);
  time += 1;
  expect(yields(rival)).toBe(false);
  waiter.stand();
  expect(yields(rival)).toBe(true);
});

test('a blocking wait does not stand back for one who stands back for its own thread', () => {
  const thread = participant(0, () => true);
  const [write, read] = ['exclusive', 'shared'].map(
    (side) => new Line(words, thread, 2, side, clock),
  );
  write.stand();
  join(1).stand();
  expect([read.mustYield(true, false), read.mustYield(true, true)]).toEqual([true, false]);
});

test.each([0, 1])('a waiter that dies at any store bars nobody in slot %d', (slot) => {
  const waiter = join(0);
  const outcomes = [];
  stepThrough(
    () => [waiter.stand(), pass(MAX_PASSES), waiter.stand(), waiter.leave()],
    () => {
      for (const access of ['exclusive', 'shared']) {
        outcomes.push(yields(join(slot, access, false, words.slice())));
      }
    },
  );
  expect(outcomes.length).toBeGreaterThan(20);
  expect(outcomes).not.toContain(true);
});

test('a waiter is not overlooked, wherever it comes as another finds the line empty', () => {
  for (let stop = 0, steps = 1; stop < steps; stop++) {
    const [waiter, rival] = [join(0), join(1, 'shared')];
    waiter.stand();
    waiter.leave();
    steps = 0;
    stepThrough(
      () => yields(rival),
      () => steps++ === stop && waiter.stand(),
    );
    expect(yields(rival)).toBe(true);
    waiter.leave();
  }
});
