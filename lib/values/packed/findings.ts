// Something to tell the caller about one part of a value. The encoder keeps no path as it goes. It
// throws a finding, and each level adds its step on the way out.

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const MAX_STEPS = 32;
const MAX_NAME = 64;

/** A part that cannot be stored, or an instance that loses its data. */
export class Finding extends Error {
  /** Whether the value can be stored all the same. */
  readonly isWarning: boolean;
  readonly #steps: string[] = [];

  /** `what` is the part's description, or for a warning the name of its class. */
  constructor(what: string, isWarning = false) {
    super(what);
    this.isWarning = isWarning;
  }

  /** Adds a step to what was thrown, if it is a finding, and gives it back. */
  static within(thrown: unknown, step: string): unknown {
    if (thrown instanceof Finding) thrown.#steps.push(step);
    return thrown;
  }

  /** Warns, or throws the caller's `TypeError`. */
  report(): void {
    const steps = this.#steps.toReversed();
    if (steps.length > MAX_STEPS) steps.splice(MAX_STEPS / 2, steps.length - MAX_STEPS, '…');
    const path = `value${steps.join('')}`;
    if (!this.isWarning) {
      throw new TypeError(
        `${path} must be something that structuredClone can copy, or be covered by types or a codec; got ${this.message}`,
      );
    }
    process.emitWarning(
      `${path} is an instance of ${this.message}, which will come back as a plain object without ` +
        'its methods or hidden data. List the class in the types option, or store plain data.',
      { type: 'ShmkitWarning', code: 'SHMKIT_LOSSY_VALUE' },
    );
  }
}

/** The step to a property, as code would write it. */
export function stepTo(name: string): string {
  if (name.length > MAX_NAME) return `[${JSON.stringify(`${name.slice(0, MAX_NAME)}…`)}]`;
  if (IDENTIFIER.test(name)) return `.${name}`;
  return /^\d+$/.test(name) ? `[${name}]` : `[${JSON.stringify(name)}]`;
}
