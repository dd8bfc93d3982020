// A few calls around one member of one export, on objects of their own: valid, spoilt, on the wrong
// receiver, and after close. Whatever a call returns has its own members called in the same way.
const { setImmediate: turn } = require('node:timers/promises');
const { isProxy, isPromise, isTypedArray } = require('node:util/types');
const { describe, describeAll, labelled } = require('./describe');
const { newInstance, validArguments } = require('./examples');
const { SPARSE, detach, junk } = require('./junk');
const { Mutation, damage } = require('./mutate');
const { isClass, membersOf, membersOfResult } = require('./surface');
const { Planted } = require('./verdict');

const SPOILT_CALLS = 6;

/** These have to read every element of an array, and one of 2^32 holes takes them a minute. */
const SCANS = /^(indexOf|lastIndexOf|includes|indicesOf|count|findIndex|mismatch)$/;

/** Only Node calls the first, and the second hands its arguments to `Error`. */
const NOT_OURS = /inspect\.custom|^new ShmkitError$/;

const ignore = () => {};

/** Runs a step whose outcome is not under test. */
function quietly(step) {
  try {
    const result = step();
    return isPromise(result) ? result.catch(ignore) : result;
  } catch {
    return undefined;
  }
}

const close = (object) => (object?.close ?? object?.disconnect ?? object?.shutdown)?.call(object);

/** A blocking wait without a short timeout is no hang, but would look like one. */
function withShortTimeout(options = {}) {
  if (typeof options !== 'object' || options === null || isProxy(options)) return options;
  const get = () => {
    const { timeout = 0 } = options;
    return typeof timeout === 'number' && timeout > 1 ? 1 : timeout;
  };
  return labelled(describe(options), Object.create(options, { timeout: { get } }));
}

let names = 0;

class Episode {
  /** The instance under test, if the export is a class. */
  subject;
  /** `'named'`, `'unnamed'`, or `'private'` where the class allows that. */
  sharing;
  /** A file in the working directory. */
  snapshot = 'snapshot';
  #ledger;
  #kept = [];
  #pending = [];
  #returned = [];

  constructor({ api, name, round, random, redis, ledger }) {
    Object.assign(this, { api, name, round, random, redis });
    this.sharing = random.pick(['named', 'unnamed', 'private']);
    this.#ledger = ledger;
  }

  /** Closes `object` when the episode ends, and returns it. */
  keep(object) {
    this.#kept.push(object);
    return object;
  }

  newName() {
    return `fuzz_${process.pid}_${names++}`;
  }

  planted() {
    return new Planted('thrown into an iterator');
  }

  another(sharing = this.sharing) {
    const before = this.sharing;
    this.sharing = sharing;
    const instance = this.keep(newInstance(this));
    this.sharing = before;
    return instance;
  }

  /** The handle of a live structure, of a closed one, or of a closed one that was then damaged. */
  handle() {
    const state = this.spoiling
      ? this.random.pick(['live', 'closed', 'damaged', 'damaged'])
      : 'live';
    const named = this.sharing === 'named' && state !== 'damaged';
    const donor = this.another(named ? 'named' : 'unnamed');
    const { handle } = donor;
    if (state !== 'live') donor.close();
    return state === 'damaged' ? damage(handle, this.random) : handle;
  }

  /** `target` is a member of the export itself if `isStatic`, and else of its instances. */
  async run(target, isStatic) {
    const exported = this.api[this.name];
    if (isClass(exported)) this.subject = this.another();
    if (target.key === 'load') await this.subject.save(this.snapshot);
    const receiver = isStatic ? exported : this.subject;

    await this.#call(receiver, target, false);
    await this.#tryReturned(true);
    for (let i = 0; i < SPOILT_CALLS; i++) await this.#call(receiver, target, true);
    await this.#call(this.#stranger(), target, false, true);
    // What the spoilt calls left behind must not trip the other members.
    for (let i = 0; i < 2; i++) await this.#callAny(this.subject);

    await quietly(() => close(this.subject));
    for (const spoil of [false, true]) await this.#call(receiver, target, spoil);
    await this.#tryReturned(false);
    await this.end();
  }

  /** Closes everything, and waits for every promise that a call returned. */
  async end() {
    this.#ledger.note('the waits that closing should have ended');
    while (this.#kept.length + this.#pending.length > 0) {
      for (const object of this.#kept.splice(0).reverse()) await quietly(() => close(object));
      await Promise.all(this.#pending.splice(0));
    }
  }

  #anyMember(object) {
    return this.random.pick(membersOf(this.name, object));
  }

  async #callAny(object) {
    const member = object && this.#anyMember(object);
    if (member) await this.#call(object, member, false);
  }

  /** Calls the members of what has been returned, beginning with another one each round. */
  async #tryReturned(spoilToo) {
    // The list grows meanwhile, so it is cut off.
    for (let i = 0; i < Math.min(this.#returned.length, 8); i++) {
      const { object, members } = this.#returned[i];
      const first = this.round % members.length;
      for (const member of [...members.slice(first), ...members.slice(0, first)]) {
        await this.#call(object, member, false);
        if (!spoilToo) continue;
        await this.#call(object, member, true);
        if (this.random.below(4) === 0) await this.#call(this.#stranger(), member, false, true);
      }
    }
  }

  /** A structure of another kind, a closed or false one of this kind, or junk. */
  #stranger() {
    const { random, api } = this;
    const choice = random.below(5);
    if (choice === 0) return this.keep(new api.Counter());
    if (choice === 1) return new api.BitSet({ length: random.pick([1, 5001]) });
    if (choice === 2 || !this.subject) return junk(random);
    if (choice === 3)
      return labelled(`<false ${this.name}>`, Object.create(Object.getPrototypeOf(this.subject)));
    const closed = this.another();
    this.#pending.push(quietly(() => close(closed)));
    return closed;
  }

  #arguments(member, spoil) {
    const { subject, random } = this;
    this.spoiling = spoil;
    const valid = quietly(() => validArguments(this, member)) ?? [];
    if (!spoil || NOT_OURS.test(member.name)) return valid;
    // The handle may be damaged, and more junk would hide that.
    if (member.key === 'from' && random.below(2) === 0) return valid;
    const inner = subject && this.#anyMember(subject);
    const args = new Mutation(random, {
      stranger: () => this.#stranger(),
      close: () => this.#pending.push(quietly(() => close(subject))),
      reenter: () => {
        const call = () => inner.invoke(subject, this.#arguments(inner, false));
        this.#pending.push(quietly(call));
      },
    }).of(valid);
    if (member.key.endsWith('Sync')) {
      args[valid.length - 1] = withShortTimeout(args[valid.length - 1]);
    }
    if (member.key === 'throw') args[0] = this.planted();
    return SCANS.test(member.name) ? args.map((arg) => (arg === SPARSE ? [] : arg)) : args;
  }

  async #call(receiver, member, spoil, wrongReceiver = false) {
    const args = this.#arguments(member, spoil);
    const on = wrongReceiver ? ` on ${describe(receiver)}` : '';
    const call = this.#ledger.begin(member, `(${describeAll(args)})${on}`, wrongReceiver);
    const accept = (result) => {
      call.accepted();
      if (!wrongReceiver) this.#examine(member, receiver, args, result);
    };
    // An iterator's `throw` does its job by throwing.
    const refuse = (error) =>
      member.key === 'throw' && error === args[0] ? call.accepted() : call.refused(error);
    let result;
    try {
      result = member.invoke(receiver, args);
    } catch (error) {
      return refuse(error);
    } finally {
      call.returned();
    }
    if (!isPromise(result)) {
      accept(result);
      // A damaged handle or changed bytes may have been let in, and the result has to work.
      const made = /^from/.test(member.key) && spoil && result;
      for (let i = 0; made && i < 4; i++) await this.#callAny(made);
      return;
    }
    const settled = result.then(accept, refuse);
    this.#pending.push(settled);
    // A call with no timeout may rightly wait until its structure is closed.
    const mayWait = spoil || /^(next|return|throw)$/.test(member.key);
    await (mayWait ? Promise.race([settled, turn()]) : settled);
  }

  #examine(member, receiver, args, result) {
    if (Object(result) !== result || isProxy(result)) return;
    if (result === receiver || args.includes(result)) return;
    if (isTypedArray(result)) return void (this.random.below(4) === 0 && detach(result));
    // An instance of an export has episodes of its own.
    const Class = Object.getPrototypeOf(result)?.constructor;
    if (Class && this.api[Class.name] === Class) return void this.keep(result);
    // These give back what the caller gave or made.
    if (
      /^(get|run|use|update|fetch|acquire|return)$/.test(member.key) &&
      Class?.name !== 'HeldGuard'
    )
      return;
    const members = membersOfResult(member.name, result);
    if (members.length === 0) return;
    this.#ledger.expect(members);
    this.#returned.push({ object: this.keep(result), members });
  }
}

module.exports = { Episode };
