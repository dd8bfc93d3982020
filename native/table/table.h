// The hash table behind the map, the set and the cache, as one participant sees it.
//
// A keyed hash sends each key to one shard. Operations on one key lock that shard at most; those
// on the whole table lock every shard, in order. An expired entry counts as absent. Any call but
// Stats throws TIMEOUT if a live participant keeps a lock past the timeout.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "segment/segment.h"
#include "table/layout.h"
#include "table/rows.h"
#include "table/shard.h"

namespace shmkit::table {

enum class Condition : uint8_t { kAlways, kIfAbsent, kIfPresent };

// Anything but kDone means that nothing changed.
enum class Outcome : uint8_t { kDone, kDeclined, kFull, kTooLarge, kNotANumber, kOverflow };

bool IsSafeInteger(double number);

// Whether a sum is not finite, or is an unsafe integer made of two safe ones.
bool SumOverflows(double a, double b);

struct TableStats : ShardStats {
  uint64_t hits;
  uint64_t misses;
};

// What a thread needs in order to keep an entry's value.
struct Sighting {
  size_t stamp_offset;  // In the payload.
  Stamp stamp;
  Deadline deadline;
  bool wants_uses;  // Whether the eviction policy must hear of the next use.
};

class Table {
 public:
  // The segment must outlive the table.
  Table(Segment& segment, const Shape& shape, uint64_t lock_timeout_micros);

  bool Read(const Datum& key, Access access, Reading& out);
  // Describes a live entry. A value that is read after this holds for as long as the stamp counts
  // no write. `access` is kProbe or kTouch, and neither is a hit or a miss. It gives nothing if the
  // stamp counts a write meanwhile.
  std::optional<Sighting> Watch(const Datum& key, Access access, Reading& scratch);
  // Where the tallies and the stamps end in the payload.
  size_t StampsEnd() const { return layout_.first_shard; }
  // Where this participant may count hits with plain stores, or zero if it must call CountRead.
  size_t LocalHitsOffset() const { return owns_tally_ ? OffsetOf(&tally_.local_hits) : 0; }
  void CountRead(bool hit) {
    uint64_t& count = hit ? tally_.hits : tally_.misses;
    if (owns_tally_) {
      Store(count, Load(count) + 1);
    } else {
      Add(count, 1);
    }
  }

  // Hashes a key and starts to fetch its bucket. Work between this and Put hides that cache miss.
  HashedKey Prepare(const Datum& key) const {
    const HashedKey hashed = Hash(key);
    ShardOf(hashed.hash).PrefetchBucket(hashed.hash);
    return hashed;
  }
  Outcome Put(const HashedKey& key, const Value& value, Deadline deadline, Condition condition);
  Outcome Put(const Record& record, Condition condition) {
    return Put(Prepare(record.key), record.value, record.deadline, condition);
  }
  // Writes if the present value is `expected`. The deadline stays, unless one is given.
  Outcome Swap(const Datum& key, const Value& expected, const Value& value,
               std::optional<Deadline> deadline = {});
  // Adds to a number of tag zero, or creates it with `deadline`.
  Outcome Increment(const Datum& key, double amount, Deadline deadline, double& sum);
  // Takes `cost` tokens from the key's bucket if it holds as many; `held` is what it held before.
  // The value is the tokens missing at the last write, and the deadline is when all are back.
  Outcome Spend(const Datum& key, double cost, const BucketTerms& terms, double& held);
  // Copies the value to `taken` first, unless that is null.
  bool Remove(const Datum& key, Reading* taken);
  bool SetDeadline(const Datum& key, Deadline deadline);

  // Removes, then writes. All or nothing, through a death too, unless the table evicts: that
  // takes no removals, and writes one record at a time.
  Outcome Apply(const std::vector<Record>& puts, const std::vector<Datum>& removals);

  // Adds a few keys to `out`, each followed by its value if asked. Start at cursor zero. Returns
  // the next cursor, or nothing at the end. An entry that stays is seen exactly once.
  std::optional<uint64_t> Scan(uint64_t cursor, bool with_values, Rows& out,
                               std::vector<Deadline>* deadlines = nullptr);
  // Adds every key, as they stood at one instant.
  void Keys(Rows& out);
  void Clear();
  uint64_t Size();
  uint64_t PurgeExpired();
  // Never waits: a shard in use gives the figures of that moment.
  TableStats Stats();

 private:
  class AllLocks;

  HashedKey Hash(const Datum& key) const {
    return {key, SipHash13::Of(hash_key_, key.data, key.size)};
  }
  uint32_t IndexOf(uint64_t hash) const {
    return Spread(static_cast<uint32_t>(hash >> 32), shape_.shards);
  }
  Shard& ShardOf(uint64_t hash) const { return *shards_[IndexOf(hash)]; }
  bool IsTooLarge(const Datum& key, const Value& value) const {
    return key.size > kMaxKeyBytes || key.size + value.payload.size > shape_.max_entry_bytes;
  }

  size_t OffsetOf(const void* address) const {
    return static_cast<size_t>(static_cast<const uint8_t*>(address) - payload_.base());
  }
  bool Look(const HashedKey& key, Access access, Reading& out);
  bool ReadLocked(const HashedKey& key, Access access, Reading& out);

  // Calls decide(shard, present entry or zero, record) under the lock, and stores the record if
  // that returns kDone. It may be called again, if room had to be made in another shard.
  template <typename Decide>
  Outcome Write(const HashedKey& key, const Value& value, Deadline deadline, Decide decide);
  bool ClaimQuota(uint32_t index);
  uint64_t QuotaInUse() const;
  void EvictFromFullest();
  Outcome ApplyAtomically(const std::vector<Record>& puts, const std::vector<Datum>& removals);

  Shape shape_;
  HashKey hash_key_;
  uint64_t timeout_micros_;
  Region payload_;
  Layout layout_;
  TableState& state_;
  bool owns_tally_;
  Tally& tally_;
  std::vector<std::unique_ptr<Shard>> shards_;
};

inline bool Table::Look(const HashedKey& key, Access access, Reading& out) {
  const bool reorders = IsUse(access) && shape_.policy == Policy::kLru;
  const Glance glance = reorders ? Glance::kNeedsLock : ShardOf(key.hash).TryRead(key, access, out);
  return glance == Glance::kNeedsLock ? ReadLocked(key, access, out) : glance == Glance::kHit;
}

inline bool Table::Read(const Datum& key, Access access, Reading& out) {
  if (shape_.policy == Policy::kRefuse && access == Access::kUse) access = Access::kPeek;
  const HashedKey hashed = Hash(key);
  out.hash = static_cast<uint32_t>(hashed.hash);
  const bool hit = Look(hashed, access, out);
  if (access == Access::kUse) CountRead(hit);
  return hit;
}

}  // namespace shmkit::table
