// Stops each operation of each lock at every access to shared memory. A copy of the memory there is
// what a dead thread leaves behind, and a rival that runs there is what a paused thread meets.
// The protocols are the same code on both backends.
const assert = require('node:assert/strict');
const { Permits, permitsBytes } = require('../../dist/locks/permits');
const { FIRST_WORD } = require('../../dist/locks/protocol');
const { READ_WRITE_BYTES, ReadWrite, ThreadState } = require('../../dist/locks/read-write');
const { participant, stepThrough } = require('./stepping');

const signal = { notify() {} };

const permits = (count) => ({
  bytes: permitsBytes(count),
  open: (words, who) => new Permits(words, count, who, signal),
});
const side = (name) => ({
  bytes: READ_WRITE_BYTES,
  open: (words, who) => new ReadWrite(words, who, new ThreadState(), signal, signal)[name],
});
const [mutex, semaphore, read, write] = [permits(1), permits(2), side('read'), side('write')];
const fresh = ({ bytes }) => new Int32Array(bytes / 4);

/** The different states that a thread can leave as it waits, takes and gives. */
function imagesOfVisit(start, lock, slot, finished) {
  const words = start.slice();
  const images = [];
  let phase = 'taking';
  const record = () => {
    const last = images.at(-1);
    if (last?.phase === phase && Buffer.from(last.words.buffer).equals(Buffer.from(words.buffer))) {
      return;
    }
    images.push({ words: words.slice(), phase });
  };
  stepThrough(() => {
    const protocol = lock.open(words, participant(slot));
    const receipt = protocol.take(true);
    assert.notEqual(receipt, undefined);
    phase = 'holding';
    Atomics.load(words, 0);
    phase = 'giving';
    protocol.give(receipt, finished);
  }, record);
  return images;
}

/** Takes all that there is of a lock, and returns whether the first guard was recovered. */
function survive(image, lock, slot) {
  const protocol = lock.open(image.slice(), participant(slot));
  assert.notEqual(protocol.take(true), undefined, 'The lock is stuck');
  const recovered = protocol.recovered();
  if (lock === semaphore) assert.notEqual(protocol.take(true), undefined);
  if (lock !== read) assert.equal(protocol.take(true), undefined);
  return recovered;
}

const PAIRS = [
  ['a mutex', mutex, mutex],
  ['a semaphore', semaphore, semaphore],
  ['a writer, then a writer', write, write],
  ['a writer, then a reader', write, read],
  ['a reader, then a writer', read, write],
  ['a reader, then a reader', read, read],
];

describe.each(PAIRS)('%s', (_, first, next) => {
  test.each([0, 1])('survives two deaths anywhere, with the second in slot %d', (slot) => {
    const images = imagesOfVisit(fresh(first), first, 0, true);
    expect(images.length).toBeGreaterThan(4);
    for (const { words, phase } of images) {
      const unfinished = phase === 'holding';
      expect(survive(words, next, slot) || !unfinished).toBe(true);
      for (const again of imagesOfVisit(words, next, slot, true)) {
        const mustTell = again.phase === 'holding' || (unfinished && again.phase === 'taking');
        for (const last of [first, next]) {
          expect(survive(again.words, last, 0) || !mustTell).toBe(true);
        }
      }
    }
    expect(survive(images.at(-1).words, next, slot)).toBe(false);
  });

  test('reports unfinished work wherever a close is stopped', () => {
    const images = imagesOfVisit(fresh(first), first, 0, false);
    const closing = images.filter(({ phase }) => phase === 'giving');
    expect(closing.length).toBeGreaterThan(1);
    for (const { words } of closing) expect(survive(words, next, 1)).toBe(true);
  });
});

test.each([
  ['a mutex', mutex, mutex],
  ['two writers', write, write],
  ['a writer and a reader', write, read],
  ['a reader and a writer', read, write],
])('%s: one of two rivals wins, wherever the first is paused', (_, first, rival) => {
  const afterDeath = imagesOfVisit(fresh(first), first, 2, true).find((i) => i.phase === 'holding');
  for (const start of [fresh(first), afterDeath.words]) {
    const lastDead = participant(0).participantId;
    const isAlive = (id) => id > lastDead;
    const winners = new Set();
    for (let stop = 0, steps = 1; stop < steps; stop++) {
      const words = start.slice();
      const [a, b] = [first, rival].map((lock, i) => lock.open(words, participant(i, isAlive)));
      const won = [];
      steps = 0;
      stepThrough(
        () => a.take(true) !== undefined && won.push('first'),
        () => steps++ === stop && b.take(true) !== undefined && won.push('rival'),
      );
      expect(won).toHaveLength(1);
      winners.add(won[0]);
    }
    expect(winners.size).toBe(2);
  }
});

test('a lost read share is reported once when the counts wrap', () => {
  const words = fresh(read).fill(2 ** 31 - 1, FIRST_WORD, FIRST_WORD + 2);
  const abandoned = imagesOfVisit(words, read, 0, false).at(-1).words;
  expect(survive(abandoned, write, 0)).toBe(true);
  expect(survive(imagesOfVisit(abandoned, write, 0, true).at(-1).words, write, 0)).toBe(false);
});

test.each(PAIRS.slice(0, -1))('%s: failed tries seldom ask who is alive', (_, first, next) => {
  const words = fresh(first);
  const holder = first.open(words, participant(0));
  for (let i = 0; i < 2; i++) holder.take(false);
  let questions = 0;
  const rival = next.open(
    words,
    participant(1, () => ++questions > 0),
  );
  const start = performance.now();
  for (let i = 0; i < 5000; i++) assert.equal(rival.take(false), undefined);
  expect(questions).toBeGreaterThan(0);
  expect(questions).toBeLessThanOrEqual(2 + 2 * (performance.now() - start));
});
