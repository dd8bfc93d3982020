// Sharing with another runtime, as in a rolling upgrade. SMOKE_NEIGHBOUR is the path of a Node.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { SharedQueue } = require('shmkit');
const { track } = require('../../support/cleanup');
const { isNative, uniqueName } = require('../../support/environment');

/** Sends back each message, or the code of the error that reading it gave, and then a RegExp. */
function answer(names, count) {
  const [input, output] = names.map((name) => require('shmkit').SharedQueue.open(name));
  for (let i = 0; i < count; i++) {
    try {
      output.putSync(input.takeSync());
    } catch (error) {
      output.putSync(error.code);
    }
  }
  output.putSync(/b/);
}

exports['another Node reads what is written here, and the reverse'] =
  isNative &&
  (async () => {
    const names = [uniqueName(), uniqueName()];
    const [sent, received] = names.map((name) =>
      track(new SharedQueue({ name, maxBytes: '64KB' })),
    );
    const portable = [
      '€',
      1.5,
      7n,
      Buffer.of(1),
      { a: [null] },
      { at: new Date(5), bytes: Buffer.of(1) },
      new Map([[1, 2]]),
    ];
    sent.offerMany([...portable, /a/]);
    const program = `(${answer})(${JSON.stringify(names)}, ${sent.size})`;
    // On musl, this runtime's libraries would not suit the neighbour.
    const env = { ...process.env, LD_LIBRARY_PATH: '' };
    await promisify(execFile)(process.env.SMOKE_NEIGHBOUR, ['-e', program], { env });

    assert.deepEqual(received.pollMany(portable.length), portable);
    if (process.versions.bun) {
      assert.equal(received.poll(), 'ERR_SHMKIT_MISMATCH');
      assert.throws(() => received.poll(), { code: 'ERR_SHMKIT_MISMATCH' });
      assert.equal(received.size, 0);
    } else {
      assert.deepEqual(received.pollMany(2), [/a/, /b/]);
    }
  });
