// A CRDT in Redis is a log of patches, in a single hash so that it is evicted, deleted or moved whole.
//
//   format     the type and the version
//   last       the number of the newest entry
//   head       that entry's id
//   1, 2, ...  an entry: the id of the one before, its own id, and a patch
//   snapshot   entries 1 to `base` as one patch
//   first      the oldest entry that is kept
//   weight     the bytes appended since a snapshot was last asked for
//
// A reader's cursor is an entry's number and id. Ids are random, so a log that was lost, or rolled back
// and written again, does not continue a cursor from before.
import { Script } from '../redis/link';

/** The characters in an entry's id. */
export const ID_LENGTH = 16;

/** The id that comes before the first entry. */
export const ORIGIN = '0'.repeat(ID_LENGTH);

/** The first element of the reply to {@link EXCHANGE}. */
export const Outcome = { foreign: 0, restarted: 1, continued: 2, wantsSnapshot: 3 } as const;

/** A snapshot is due when the entries outweigh the last one, within these bounds. */
const MIN_GENERATION_BYTES = 16_384;
const MAX_GENERATION_ENTRIES = 10_000;

/** A longer entry is announced without its patch, to stay clear of subscribers' buffer limits. */
const MAX_MESSAGE_BYTES = 16_384;

/** Takes the format and a cursor. An empty cursor continues only an empty log. */
const OPEN = `
local key, format, at, id = KEYS[1], ARGV[1], tonumber(ARGV[2]), ARGV[3]
local meta = redis.pcall('HMGET', key, 'format', 'last', 'head', 'base', 'first', 'weight')
if meta.err and not string.find(meta.err, 'WRONGTYPE') then return meta end
if meta[1] ~= format and redis.call('EXISTS', key) == 1 then
  return {${Outcome.foreign}, meta[1] or ''}
end
local last, head, base = tonumber(meta[2]) or 0, meta[3] or '${ORIGIN}', tonumber(meta[4]) or 0
local continues = at == last and id == head
if at > 0 and at < last then
  continues = string.sub(redis.call('HGET', key, at + 1) or '', 1, ${ID_LENGTH}) == id
end`;

/**
 * Also takes a new id, a patch or nothing, and a channel or nothing. Replies with an outcome, the new
 * cursor, a snapshot or nothing, and the entries after the old cursor or after the snapshot.
 *
 * A patch is appended only if the cursor continues, since it was cut against what the cursor had read.
 * That also lets just one of many replicas refill an empty Redis; the rest add what it lacked.
 */
export const EXCHANGE = new Script(`${OPEN}
local outcome, snapshot = ${Outcome.continued}, ''
if not continues then
  outcome, at, snapshot = ${Outcome.restarted}, base, redis.call('HGET', key, 'snapshot') or ''
elseif ARGV[5] ~= '' then
  local entry = head .. ARGV[4] .. ARGV[5]
  local limit = math.max(redis.call('HSTRLEN', key, 'snapshot'), ${MIN_GENERATION_BYTES})
  local weight = (tonumber(meta[6]) or 0) + math.max(#entry, math.ceil(limit / ${MAX_GENERATION_ENTRIES}))
  if weight > limit then outcome, weight = ${Outcome.wantsSnapshot}, 0 end
  last, head = last + 1, ARGV[4]
  redis.call('HSET', key, 'format', format, 'last', last, 'head', head, 'weight', weight, last, entry)
  if ARGV[6] ~= '' then
    if #entry > ${MAX_MESSAGE_BYTES} then entry = string.sub(entry, 1, ${2 * ID_LENGTH}) end
    redis.pcall('PUBLISH', ARGV[6], entry)
  end
end
local reply = {outcome, last, head, snapshot}
for number = at + 1, last do reply[#reply + 1] = redis.call('HGET', key, number) or '' end
return reply`);

/**
 * Also takes a snapshot of the log up to the cursor. It drops only the entries that the previous
 * snapshot covered, so that a reader who is a little behind need not start again.
 */
export const COMPACT = new Script(`${OPEN}
if not continues or at <= base then return 0 end
redis.call('HSET', key, 'snapshot', ARGV[4], 'base', at, 'first', base + 1)
for number = tonumber(meta[5]) or 1, base do redis.call('HDEL', key, number) end
return 1`);
