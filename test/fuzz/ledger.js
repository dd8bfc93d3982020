// What has been called, and what went wrong.
const { isClear } = require('./verdict');

/** No argument here is large enough to need this much work, so a size was not refused in time. */
const SLOW_CPU_SECONDS = 3;

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

class Ledger {
  calls = 0;
  /** Says which episode is running. */
  place = '';
  #record;
  #accepted = new Map();
  #report;
  #faults = new Set();

  /** `record` takes each call before it is made, and `report` each fault. */
  constructor(record, report) {
    this.#record = record;
    this.#report = report;
  }

  get members() {
    return this.#accepted.size;
  }

  /** Each of `members` has to accept a call before the run ends. */
  expect(members) {
    for (const { name } of members) if (!this.#accepted.has(name)) this.#accepted.set(name, false);
  }

  /** Says what to blame for a crash or a hang from now on. */
  note(text) {
    this.#record(`${this.place}: ${text}`);
  }

  /** Records a call that is about to be made, and returns the functions that take its outcome. */
  begin({ name }, shown, wrongReceiver) {
    const { place } = this;
    const fault = (what) => this.fault(`${name} ${what}`, `${place}: ${name}${shown}`);
    const forged = /<false |<proxy of (<|\w+Array\()|, false (byteL|l)ength>/.test(shown);
    this.calls++;
    this.note(name + shown);
    const start = cpuSeconds();
    return {
      returned: () => cpuSeconds() - start > SLOW_CPU_SECONDS && fault('was slow'),
      accepted: () => wrongReceiver || this.#accepted.set(name, true),
      refused(error) {
        if (isClear(error, { name, wrongReceiver, forged })) return;
        const where = /\n\s+at (.*shmkit\..*)/.exec(error?.stack)?.[1];
        fault(`threw ${String(error).slice(0, 200)}\n    at ${where}`);
      },
    };
  }

  /** Only the first example of each fault is reported. */
  fault(what, example) {
    if (!this.#faults.has(what)) this.#report(`${what}\n    in ${example}`);
    this.#faults.add(what);
  }

  /** Reports the members that never got past their argument checks. */
  finish() {
    for (const [name, accepted] of this.#accepted) {
      if (!accepted) this.#report(`${name} accepted no call: give it one in examples.js`);
    }
  }
}

module.exports = { Ledger };
