let crypto: typeof import('node:crypto') | undefined;

/** `node:crypto`, which takes milliseconds to load. The main entry must not import it at the top. */
export function nodeCrypto(): typeof import('node:crypto') {
  return (crypto ??= require('node:crypto') as typeof import('node:crypto'));
}
