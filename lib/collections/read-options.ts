import { checkBoolean } from '../checks/arguments';
import { checkSize, type Size } from '../checks/size';
import { ValueCodec } from '../values/codec';
import type { Types, CodecOptions } from '../values/options';

/** The options that a map or cache takes in its constructor, in `open` and in `from`. */
export interface ReadOptions<V> extends CodecOptions<V> {
  /**
   * Makes `get`, `getMany`, `peek` and `fetch` give a deeply frozen value, and for a key that is read
   * often the very same object again, with no copy. What cannot be frozen, such as bytes, a `URL` or
   * an instance of `types`, is made anew for each caller. Default false.
   */
  frozen?: boolean;
  /**
   * About how much of this thread's own memory may hold the decoded values of keys that it reads
   * often; 0 for none. Each read checks shared memory, so this changes speed and nothing else.
   * Default: an eighth of `maxBytes`, at most 32 MB, used only as needed.
   */
  localBytes?: Size;
}

/** @internal The names in {@link ReadOptions}. */
export const READ_OPTIONS = ['codec', 'types', 'frozen', 'localBytes'];

const MAX_LOCAL_BYTES = 2 ** 30;

/** @internal {@link ReadOptions}, checked. */
export interface ReadSettings<V> {
  readonly codec: ValueCodec<V>;
  readonly types: Types | undefined;
  readonly frozen: boolean;
  readonly localBytes: number | undefined;
}

/** @internal Call it before joining a segment, so that a bad option leaves nothing open. */
export function checkReadOptions<V>(options: ReadOptions<V> | undefined): ReadSettings<V> {
  const { codec, types, frozen = false, localBytes } = options ?? {};
  return {
    codec: new ValueCodec({ codec, types }),
    types,
    frozen: checkBoolean('frozen', frozen),
    localBytes:
      localBytes === undefined
        ? undefined
        : checkSize('localBytes', localBytes, 0, MAX_LOCAL_BYTES),
  };
}
