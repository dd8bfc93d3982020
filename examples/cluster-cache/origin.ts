// Stands in for a database. Its items can be verified, which is how a torn one would be caught.
import { createHash, randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

export const ORIGIN_DELAY_MS = 10;

export interface Item {
  key: string;
  revision: number;
  updatedAt: Date;
  price: { cents: number; currency: string };
  stock: { warehouse: string; count: number }[];
  description: string;
}

export async function loadFromOrigin(key: string): Promise<Item> {
  await sleep(ORIGIN_DELAY_MS);
  // No two loads are alike, so a mixture of an old and a new item for one key is not whole either.
  return itemAt(key, randomInt(1e8, 1e9));
}

/** Whether this is, to the byte, the JSON of an item that the origin could have given for this key. */
export function isWhole(key: string, json: string): boolean {
  const revision = /"revision":(\d+)/.exec(json)?.[1];
  return revision !== undefined && json === JSON.stringify(itemAt(key, Number(revision)));
}

function itemAt(key: string, revision: number): Item {
  const digest = createHash('sha256').update(`${revision} ${key}`).digest();
  return {
    key,
    revision,
    updatedAt: new Date(Date.UTC(2024, 0) + digest.readUInt32LE(1)),
    price: { cents: digest.readUInt16LE(5), currency: 'EUR' },
    stock: ['north', 'south'].map((warehouse, i) => ({ warehouse, count: digest[7 + i] })),
    description: ''.padEnd(32 + (digest[0] >> 1), digest.toString('base64url')),
  };
}
