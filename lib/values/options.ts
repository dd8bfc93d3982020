/** Replaces the default way of storing values. */
export interface Codec<V> {
  /** Turns a value into text or bytes. */
  encode(value: V): string | Uint8Array;
  /** Gets a string if `encode` returned one, and otherwise a Buffer. */
  decode(stored: string | Uint8Array): V;
}

/** How to keep the instances of one class. */
export interface TypeCodec<T = unknown> {
  /** The class. It covers its subclasses too, unless they have an entry of their own. */
  class: abstract new (...args: never[]) => T;
  /** Turns an instance into any value that can be stored, which may hold other `types`. */
  encode(instance: T): unknown;
  /** Makes an instance from a copy of what `encode` returned. */
  decode(stored: unknown): T;
}

/** Classes to keep, by the name that is stored with each instance. */
export type Types = Readonly<Record<string, TypeCodec>>;

/** How a structure stores its values. These options belong to each object, and are not shared. */
export interface CodecOptions<V> {
  /** Replaces the default way of storing values. It cannot be combined with `types`. */
  codec?: Codec<V>;
  /**
   * Classes whose instances come back as instances, at any depth. A reader that lacks a stored
   * name gets `ERR_SHMKIT_MISMATCH`.
   *
   * @example
   * ```js
   * import { SharedMap } from 'shmkit';
   *
   * const types = { URL: { class: URL, encode: (url) => url.href, decode: (href) => new URL(href) } };
   * const links = new SharedMap({ maxBytes: '1MB', types });
   * links.set('home', { url: new URL('https://example.com/') });
   * console.log(links.get('home').url.hostname); // => example.com
   * ```
   */
  types?: Types;
}
