// The last bytes of a cache's payload record the loads in flight, out of eviction's reach.
//
//   | header | an epoch for each bucket | buckets of slots | notices |

import { PADDING_BYTES } from '../backend/segment';

/** The words of the header. */
export const enum Header {
  /** At least the number of slots in use and epochs being watched. At 0, a write has no more to do. */
  Busy = 0,
  Signal = 1,
  /** Counts the ends of flights that had followers. */
  Endings = 2,
  LastTicket = 3,
  NextNotice = 4,
  /** Two words. */
  Lock = 5,
}

/** The 32-bit words in a slot. */
export const SLOT_WORDS = 16;

const SLOT_BYTES = 4 * SLOT_WORDS;
const HEADER_BYTES = 32;
const PAYLOAD_BYTES_A_BUCKET = 192 * 1024;
const MAX_BUCKETS = 2048;

/** Below this, the table's largest entry leaves room for very little else. */
const TINY_PAYLOAD_BYTES = 16 * 1024;

/** Where the parts are, in bytes from the header. */
export interface FlightLayout {
  readonly buckets: number;
  /** The slots among which a key's flight is recorded. */
  readonly bucketSlots: number;
  readonly notices: number;
  /** The bytes in which a flight's error reaches other threads. */
  readonly noticeBytes: number;
  readonly epochsAt: number;
  readonly slotsAt: number;
  readonly noticesAt: number;
  /** Where the header is in the payload, and so how much is left for the table. */
  readonly start: number;
  readonly bytes: number;
}

/** Takes about 0.35% of the payload. */
export function flightLayout(payloadBytes: number): FlightLayout {
  const [bucketSlots, noticeBytes] = payloadBytes < TINY_PAYLOAD_BYTES ? [2, 192] : [8, 512];
  const share = Math.floor(payloadBytes / PAYLOAD_BYTES_A_BUCKET);
  const buckets = Math.min(Math.max(share, 1), MAX_BUCKETS);
  const notices = Math.ceil(buckets / 3);
  const slotsAt = Math.ceil((HEADER_BYTES + 4 * buckets) / SLOT_BYTES) * SLOT_BYTES;
  const noticesAt = slotsAt + SLOT_BYTES * bucketSlots * buckets;
  const room = payloadBytes - noticesAt - notices * noticeBytes;
  const start = room - (room % PADDING_BYTES);
  const parts = { buckets, bucketSlots, notices, noticeBytes };
  return {
    ...parts,
    epochsAt: HEADER_BYTES,
    slotsAt,
    noticesAt,
    start,
    bytes: payloadBytes - start,
  };
}
