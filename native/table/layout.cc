#include "table/layout.h"

#include <algorithm>

namespace shmkit::table {
namespace {

constexpr size_t kMinPayloadPerShard = 8192;
constexpr size_t kMaxShardBytes = size_t{1} << 31;

// The index never grows, so no write pays for a rehash. A full shard of 144-byte entries has
// three for every four buckets, and one of the smallest entries has under three a bucket.
constexpr size_t kBytesPerIndexByte = 24;
// A stamp and its 16 buckets.
constexpr size_t kIndexBytesPerStamp = sizeof(Stamp) + 16 * sizeof(uint32_t);
constexpr size_t kBytesPerGhost = 192;

// The longest transaction takes under 700 bytes. The rest lets values be overwritten in place.
constexpr size_t kMinJournalBytes = 1024;
constexpr size_t kMaxJournalBytes = 16384;
constexpr size_t kBytesPerJournalByte = 512;

constexpr size_t kMaxTallies = 64;
constexpr size_t kBytesPerTally = 32768;

void Require(bool condition, const char* message) {
  if (!condition) throw Failure(Code::kRange, message);
}

}  // namespace

Layout::Layout(size_t payload_bytes, const Shape& shape) {
  Require(shape.tail_bytes <= payload_bytes, "the tail must lie within the payload");
  payload_bytes -= shape.tail_bytes;
  Require(shape.shards >= 1 && shape.shards <= kMaxShards, "shards must be from 1 to 16");
  Require(payload_bytes / shape.shards >= kMinPayloadPerShard, "a shard must have at least 16 KB");
  Require(shape.max_entries == 0 || shape.policy != Policy::kRefuse,
          "only a table that evicts can limit its entries");

  tallies = static_cast<uint32_t>(std::min(kMaxTallies, payload_bytes / kBytesPerTally) + 1);
  size_t share = (payload_bytes - TallyOffset(tallies)) / shape.shards;
  share -= share % kPaddingBytes;
  Require(share <= kMaxShardBytes, "a shard must have at most 2 GB");

  // Under a limit on entries, a sparser index would only spread over more cache lines.
  const uint64_t most_entries = std::min<uint64_t>(shape.max_entries, kMaxShardBytes);
  const size_t useful = most_entries == 0 ? share : (most_entries / shape.shards + 16) * 8;
  const auto slots = [&](size_t count) { return static_cast<uint32_t>(std::min(count, useful)); };

  const size_t index_bytes = share / kBytesPerIndexByte;
  const uint32_t most_stamps = slots(index_bytes / kIndexBytesPerStamp + 1);
  stamp_bytes = RoundUp(most_stamps * sizeof(Stamp), kPaddingBytes);
  bucket_count = slots((index_bytes - stamp_bytes) / 4);
  stamp_shift = 0;
  while ((bucket_count - 1) >> stamp_shift >= stamp_bytes / sizeof(Stamp)) stamp_shift++;
  first_shard = StampsOffset(shape.shards);
  shard_bytes = share - stamp_bytes;

  journal_bytes = static_cast<uint32_t>(
      RoundUp(std::clamp(share / kBytesPerJournalByte, kMinJournalBytes, kMaxJournalBytes), 8));
  buckets = kJournal + journal_bytes;
  ghosts = buckets + bucket_count * 4;
  ghost_count = shape.policy == Policy::kS3Fifo ? slots(share / kBytesPerGhost) : 0;
  heap = RoundUp(ghosts + ghost_count * 4, Heap::kGranule);

  Require(shape.max_entry_bytes <= shard_bytes - heap - 2 * sizeof(Entry),
          "the largest entry must fit an empty shard");
}

}  // namespace shmkit::table
