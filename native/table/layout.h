// Where a table keeps what. All zeros is an empty table.
//
//   payload  | TableState | tallies | stamps of each shard | shard 0 | shard 1 | ...
//   shard    | ShardState | journal | buckets | ghosts | heap of entries and extents ...
//
// Links are byte offsets from the start of their shard, and zero is none.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "datum.h"
#include "memory/heap.h"
#include "sync/robust_lock.h"

namespace shmkit::table {

constexpr uint32_t kMaxShards = 16;
constexpr size_t kMaxKeyBytes = 65535;
constexpr size_t kMaxBatch = 100'000;

// What a table does when it has no room.
enum class Policy : uint8_t { kRefuse, kS3Fifo, kLru };

// Everything that decides a table's layout. All participants must pass the same.
struct Shape {
  uint32_t shards;
  Policy policy;
  uint64_t max_entries;  // Zero for no limit.
  size_t max_entry_bytes;
  size_t tail_bytes = 0;  // At the end of the payload, and not the table's.
};

// The terms of the token buckets that Table::Spend keeps. All callers must pass the same.
struct BucketTerms {
  double burst;
  double micros_per_token;
  uint64_t max_keys;  // In each shard.
};

// Microseconds on the monotonic clock.
using Deadline = uint64_t;
constexpr Deadline kNever = ~Deadline{0};

// See stamps.h.
using Stamp = uint64_t;

// The list that runs through an entry's `older` and `newer`. LRU uses the main queue alone.
enum Queue : uint8_t { kMainQueue, kSmallQueue, kDoomed };

// One word, so that a reader without the lock sees lengths that belong together.
struct alignas(8) Traits {
  uint16_t key_bytes;
  uint8_t key_form : 3;
  uint8_t value_form : 2;
  uint8_t split : 1;  // The key is followed by a link to the first Extent, not by the value.
  uint8_t queue : 2;
  uint8_t tag : 6;
  uint8_t uses : 2;  // S3-FIFO's saturating count.
  uint32_t value_bytes;
};

// Followed by the key, and then the value.
struct Entry {
  uint32_t heap_word;
  uint32_t next;  // In its bucket, or else in the staged or the garbage list.
  Traits traits;
  uint32_t older;
  uint32_t newer;
  Deadline deadline;
};
static_assert(sizeof(Entry) == 32);

// Followed by as much of a split value as fits its block.
struct Extent {
  uint32_t heap_word;
  uint32_t next;
};

struct QueueState {
  uint32_t oldest;
  uint32_t newest;
  uint32_t count;
};

// Work that spans transactions. All zero unless the lock is held or its holder died.
struct Unfinished {
  uint32_t staged;   // Entries that are not in a bucket yet.
  uint32_t garbage;  // Split entries that have left their bucket and are being freed.
  uint32_t doomed;   // Entries that a batch will remove, linked by `older`.
  uint32_t batch;    // If it equals TableState::last_batch, staged and doomed take effect.
};

struct ShardState {
  // Every reader loads this line, so nothing else that changes shares it.
  LockState lock;
  std::array<uint8_t, kPaddingBytes - sizeof(LockState)> padding;

  uint64_t epoch;  // TableState::clears + 1 when last emptied. Otherwise it must be emptied.
  Unfinished unfinished;
  uint32_t journal_used;
  uint32_t count;
  Deadline earliest;          // No entry expires before this.
  Deadline earliest_in_pass;  // The same, for the buckets before `sweep_bucket`.
  std::array<QueueState, 2> queues;
  uint64_t evictions;
  uint64_t expirations;
  uint32_t ghost_clock;   // Counts the keys that have become ghosts.
  uint32_t sweep_bucket;  // Where the search for expired entries goes on.
  HeapState heap;
};

// These change only while every shard is locked, except `quotas`.
struct TableState {
  uint64_t clears;
  uint32_t last_batch;
  std::array<uint8_t, kPaddingBytes - 12> padding;
  // Under `max_entries`: each is written by its shard's lock holder, and never below its count.
  std::array<uint32_t, kMaxShards> quotas;
};

// Hits and misses. The first participants have one each, and the rest share the last.
struct Tally {
  uint64_t hits;
  uint64_t misses;
  double local_hits;  // Written by JavaScript, and only in a tally that has one owner.
};

// The offsets and lengths that follow from a payload's size and a shape.
struct Layout {
  // Throws a range failure if the shape does not fit the payload.
  Layout(size_t payload_bytes, const Shape& shape);

  static size_t TallyOffset(uint32_t index) { return kTallies + index * kPaddingBytes; }
  size_t StampsOffset(uint32_t shard) const { return TallyOffset(tallies) + shard * stamp_bytes; }
  size_t ShardOffset(uint32_t index) const { return first_shard + index * shard_bytes; }

  static constexpr size_t kTallies = RoundUp(sizeof(TableState), kPaddingBytes);
  static constexpr uint32_t kJournal = RoundUp(sizeof(ShardState), 8);

  uint32_t tallies;
  size_t stamp_bytes;    // For each shard.
  uint32_t stamp_shift;  // From a bucket to its stamp.
  size_t first_shard;
  size_t shard_bytes;
  // Within a shard:
  uint32_t journal_bytes;
  uint32_t buckets;
  uint32_t bucket_count;
  uint32_t ghosts;
  uint32_t ghost_count;
  uint32_t heap;
};

// Maps 32 random bits evenly onto 0 .. count - 1, without a division.
constexpr uint32_t Spread(uint32_t bits, uint32_t count) {
  return static_cast<uint32_t>(uint64_t{bits} * count >> 32);
}

}  // namespace shmkit::table
