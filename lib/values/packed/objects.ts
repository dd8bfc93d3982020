// Chooses the stored form of an object or a wide string. The codec loads this on first need.

import { ShmkitError } from '../../backend/errors';
import type { Payload } from '../../backend/table';
import { storedBytes } from '../../checks/stored-bytes';
import { encodeAsRelease1 } from '../release-1';
import { Tag, type Tagged } from '../tags';
import type { UserTypes } from '../user-types';
import { MAX_PACKED_BYTES, Overflow } from './bytes';
import { unpack, unpackOutline } from './decoder';
import { pack } from './encoder';
import { damaged } from './markers';
import { packText, unpackText } from './wide-text';

/** With `isCompatible`, it gives a form that release 1 reads, unless that would lose an instance. */
export function encodeObject(
  value: object,
  types: UserTypes | undefined,
  isCompatible: boolean,
): Tagged {
  let packed;
  try {
    packed = pack(value, types);
  } catch (error) {
    if (!(error instanceof Overflow)) throw error;
    if (types === undefined) return encodeAsRelease1(value);
    throw new ShmkitError(
      'ERR_SHMKIT_TOO_LARGE',
      'with types, a value must take less than 512 MB. Split it, or use a codec.',
    );
  }
  const { payload, errorCodes } = packed;
  if (packed.hasUserClass) return { tag: Tag.PackedWithTypes, payload };
  const needsFormer = isCompatible || packed.isDeep;
  if (!packed.hasWebClass && (needsFormer || !packed.isSmallest)) {
    const former = encodeAsRelease1(value, errorCodes);
    if (needsFormer || storedBytes(former.payload) < payload.length) return former;
  }
  return { tag: Tag.Packed, payload };
}

function checkPacked(payload: Payload): string {
  if (typeof payload !== 'string') throw damaged();
  return payload;
}

/** Reads what {@link encodeObject} packed. */
export function decodeObject(payload: Payload, types: UserTypes | undefined): unknown {
  return unpack(checkPacked(payload), types);
}

/** What is stored of an object that holds instances, in a form to compare; otherwise `undefined`. */
export function outlineObject(payload: Payload, types: UserTypes | undefined): unknown {
  return unpackOutline(checkPacked(payload), types);
}

/** Packs a string that is not Latin-1, unless two bytes a character is as small. */
export function encodeText(text: string, firstWide: number): string | undefined {
  if (text.length * 4 > MAX_PACKED_BYTES) return undefined;
  const packed = packText(text, firstWide);
  return packed.length < text.length * 2 ? packed : undefined;
}

/** The reverse of {@link encodeText}. */
export function decodeText(payload: Payload): string {
  return unpackText(checkPacked(payload));
}
