// Starts the longest files first, so that no core idles while one of them ends the run.
//
// Jest does that by the times of the last run. A fresh checkout has none, and there it goes by the
// size of the file, which for these says nothing: their work is done elsewhere.
const { default: DefaultSequencer } = require('@jest/test-sequencer');

const LONG = /[\\/](kills|interruption|docs|types|kernel-sweep|setup)\.[^\\/]*$/;

module.exports = class Sequencer extends DefaultSequencer {
  async sort(tests) {
    const isLong = ({ path }) => Number(LONG.test(path));
    return (await super.sort(tests)).sort((a, b) => isLong(b) - isLong(a));
  }
};
