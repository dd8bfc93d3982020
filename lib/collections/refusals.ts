import { ShmkitError } from '../backend/errors';
import { MAX_KEY_BYTES, type Refusal } from '../backend/table';
import { formatSize } from '../checks/size';

/** The structure that refused a write, as its error describes it. */
interface Refuser {
  readonly label: string;
  readonly maxBytes: number;
  readonly maxEntryBytes: number;
  readonly shards?: number;
}

/** The error for a write that was refused. `entry` is a phrase such as 'the entry for key 1'. */
export function refusalError(refusal: Refusal, entry: string, refuser: Refuser): Error {
  const { label, maxBytes, maxEntryBytes, shards = 1 } = refuser;
  switch (refusal) {
    case 'full':
      return new ShmkitError(
        'ERR_SHMKIT_FULL',
        `${label} has no room for ${entry} within its maxBytes of ` +
          `${formatSize(maxBytes)}. Delete entries, or raise maxBytes.`,
      );
    case 'too-large':
      return new ShmkitError(
        'ERR_SHMKIT_TOO_LARGE',
        `${entry} is too large for ${label}: a key may take ${MAX_KEY_BYTES} bytes, and key and ` +
          `value together ${maxEntryBytes} (maxEntryBytes). Store less, or raise maxBytes` +
          `${shards > 1 ? ' or lower shards' : ''}.`,
      );
    case 'not-a-number':
      return new TypeError(`cannot increment ${entry}: its value is not stored as a number`);
    case 'overflow':
      return new RangeError(
        `cannot increment ${entry}: the sum must be finite, and that of safe integers safe`,
      );
  }
}
