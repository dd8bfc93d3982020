// Operations on many keys, or on the whole table.
#include <algorithm>

#include "os/clock.h"
#include "table/table.h"

namespace shmkit::table {
namespace {

// What one step of a scan or a purge does before it lets go of the lock.
constexpr uint32_t kBucketsPerStep = 2048;
constexpr size_t kRowsPerStep = 128;
constexpr size_t kBytesPerStep = 65536;

void CopyBucket(const Shard& shard, uint32_t bucket, Deadline now, bool with_values, Rows& out,
                std::vector<Deadline>* deadlines = nullptr) {
  const EntryStore& entries = shard.entries();
  shard.ForEachLiveEntry(bucket, now, [&](uint32_t entry) {
    out.Add(0, entries.KeyOf(entry));
    if (deadlines != nullptr) deadlines->push_back(entries.At(entry).deadline);
    if (!with_values) return;
    const Traits traits = entries.CheckedTraits(entry);
    const auto form = static_cast<Form>(traits.value_form);
    entries.CopyValue(entry, traits, out.Add(traits.tag, form, traits.value_bytes));
  });
}

// Defined for whatever damaged memory may hold.
uint64_t WholeCount(double count) {
  return count > 0 && count <= 0x1p53 ? static_cast<uint64_t>(count) : 0;
}

}  // namespace

// Holds every shard's lock for a scope. Taking them in order keeps two holders from deadlock.
class Table::AllLocks {
 public:
  explicit AllLocks(const Table& table) {
    for (uint32_t i = 0; i < table.shape_.shards; i++) {
      locks_[i].emplace(*table.shards_[i], table.timeout_micros_);
    }
  }

 private:
  std::array<std::optional<ShardLock>, kMaxShards> locks_;
};

Outcome Table::Apply(const std::vector<Record>& puts, const std::vector<Datum>& removals) {
  const bool evicts = shape_.policy != Policy::kRefuse;
  if (puts.size() + removals.size() > kMaxBatch || (evicts && !removals.empty())) {
    throw Failure(Code::kRange, "a batch takes at most 100,000 keys, and a cache's only writes");
  }
  for (const Record& record : puts) {
    if (IsTooLarge(record.key, record.value)) return Outcome::kTooLarge;
  }
  if (!evicts) return ApplyAtomically(puts, removals);
  for (const Record& record : puts) Put(record, Condition::kAlways);
  return Outcome::kDone;
}

Outcome Table::ApplyAtomically(const std::vector<Record>& puts,
                               const std::vector<Datum>& removals) {
  // Taking every lock settles every earlier batch, so no shard can mistake this number for its own.
  const AllLocks locks(*this);
  const uint32_t batch = std::max(1U, Load(state_.last_batch) + 1);
  for (const auto& shard : shards_) shard->OpenBatch(batch);
  for (const Datum& key : removals) {
    const HashedKey hashed = Hash(key);
    ShardOf(hashed.hash).StageRemoval(hashed);
  }
  const bool fits = std::all_of(puts.rbegin(), puts.rend(), [this](const Record& record) {
    const uint64_t hash = Hash(record.key).hash;
    return ShardOf(hash).StagePut(record, hash);
  });
  if (fits) {
    OrderAgainstDeath();
    Store(state_.last_batch, batch);  // The commit point.
    OrderAgainstDeath();
  }
  for (const auto& shard : shards_) shard->SettleBatch();
  return fits ? Outcome::kDone : Outcome::kFull;
}

// A cursor is a shard and a bucket. Keys never change bucket, and a step takes whole buckets.
std::optional<uint64_t> Table::Scan(uint64_t cursor, bool with_values, Rows& out,
                                    std::vector<Deadline>* deadlines) {
  const uint64_t buckets = layout_.bucket_count;
  const uint64_t index = cursor / buckets;
  if (index >= shape_.shards) return std::nullopt;
  Shard& shard = *shards_[index];
  const ShardLock lock(shard, timeout_micros_);
  const Deadline now = os::NowMicros();
  uint64_t bucket = shard.count() == 0 ? buckets : cursor % buckets;
  const uint64_t end = std::min(buckets, bucket + kBucketsPerStep);
  for (; bucket < end && out.size() < kRowsPerStep && out.bytes() < kBytesPerStep; bucket++) {
    CopyBucket(shard, static_cast<uint32_t>(bucket), now, with_values, out, deadlines);
  }
  if (bucket == buckets && index + 1 == shape_.shards) return std::nullopt;
  return index * buckets + bucket;
}

void Table::Keys(Rows& out) {
  const AllLocks locks(*this);
  const Deadline now = os::NowMicros();
  for (const auto& shard : shards_) {
    for (uint32_t bucket = 0; shard->count() != 0 && bucket < layout_.bucket_count; bucket++) {
      CopyBucket(*shard, bucket, now, false, out);
    }
  }
}

void Table::Clear() {
  const AllLocks locks(*this);
  // From here on readers wait for the lock, and so find out about the clear if we die.
  for (const auto& shard : shards_) shard->BeginClear();
  OrderAgainstDeath();
  Store(state_.clears, Load(state_.clears) + 1);  // The commit point.
  OrderAgainstDeath();
  for (const auto& shard : shards_) shard->Empty();
}

uint64_t Table::Size() {
  const AllLocks locks(*this);
  uint64_t size = 0;
  for (const auto& shard : shards_) size += shard->count();
  return size;
}

uint64_t Table::PurgeExpired() {
  const Deadline now = os::NowMicros();
  uint64_t removed = 0;
  for (const auto& shard : shards_) {
    for (uint32_t bucket = 0; bucket < layout_.bucket_count;) {
      const ShardLock lock(*shard, timeout_micros_);
      if (shard->count() == 0 || !shard->MayHaveExpired(now)) break;
      const uint32_t end = std::min(layout_.bucket_count, bucket + kBucketsPerStep);
      for (; bucket < end; bucket++) removed += shard->PurgeBucket(bucket, now);
    }
  }
  return removed;
}

TableStats Table::Stats() {
  TableStats total{};
  for (const auto& shard : shards_) {
    // Locking repairs what a dead holder left, which would otherwise show as memory in use.
    const bool locked = shard->TryLock(0);
    const ShardStats stats = shard->Stats();
    if (locked) shard->Unlock();
    total.size += stats.size;
    total.entry_bytes += stats.entry_bytes;
    total.capacity_bytes += stats.capacity_bytes;
    total.evictions += stats.evictions;
    total.expirations += stats.expirations;
  }
  for (uint32_t i = 0; i < layout_.tallies; i++) {
    const auto& tally = payload_.At<Tally>(Layout::TallyOffset(i));
    total.hits += Load(tally.hits) + WholeCount(Load(tally.local_hits));
    total.misses += Load(tally.misses);
  }
  return total;
}

}  // namespace shmkit::table
