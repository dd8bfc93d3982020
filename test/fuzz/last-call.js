// A job writes each call to a file before it makes it, so that the call outlives a crash.
const fs = require('node:fs');

/** Returns the function that replaces the file's text. */
function recordCallsIn(file) {
  const descriptor = fs.openSync(file, 'r+');
  return (text) => void fs.writeSync(descriptor, `${text}\0`, 0);
}

const readLastCall = (file) => fs.readFileSync(file, 'utf8').split('\0', 1)[0] || 'start-up';

module.exports = { readLastCall, recordCallsIn };
