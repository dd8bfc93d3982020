import { createHash } from 'node:crypto';

/** A Lua script. It must name every key that it touches in KEYS, and they must share a slot. */
export class Script {
  readonly source: string;
  readonly digest: string;

  constructor(lua: string) {
    // The space is there for `spoil` to overwrite.
    this.source = ` ${lua}`;
    this.digest = createHash('sha1').update(this.source).digest('hex');
  }
}

const SPOILED = '!'.charCodeAt(0);

/**
 * Makes the bytes of a script's digest or source into ones that Redis refuses to run.
 *
 * Neither client can take a command back, and ioredis sends every unanswered one again when it has
 * reconnected, however much later. But both keep a Buffer argument by reference until they write it.
 * Only one byte changes, so a command that is partly written is either intact or refused.
 */
export function spoil(script: Buffer): void {
  script[0] = SPOILED;
}

/** Whether {@link spoil} has been called on these bytes. */
export function isSpoiled(script: Buffer): boolean {
  return script[0] === SPOILED;
}
