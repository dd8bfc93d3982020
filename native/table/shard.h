// One lock's worth of a table: chained buckets over a heap of entries.
//
// A write is one journaled transaction, which the next lock holder rolls back if its thread died.
// Evictions before it, and the freeing of a split value after it, are transactions of their own.
// Readers take no lock as a rule: they copy, and then check that no write began meanwhile.
#pragma once

#include <cstdint>
#include <cstring>

#include "datum.h"
#include "memory/byte_buffer.h"
#include "memory/heap.h"
#include "memory/short_bytes.h"
#include "os/clock.h"
#include "sync/journal.h"
#include "sync/robust_lock.h"
#include "table/entry_store.h"
#include "table/eviction.h"
#include "table/layout.h"
#include "table/siphash.h"
#include "table/stamps.h"

namespace shmkit::table {

struct HashedKey {
  Datum datum;
  uint64_t hash;
};

// A private copy of an entry's value.
struct Reading {
  uint8_t tag = 0;
  Form form = Form::kBytes;
  uint8_t uses = 0;   // Before this read.
  uint32_t hash = 0;  // Some bits of the key's.
  Deadline deadline = kNever;
  ByteBuffer bytes;
};

enum class Access : uint8_t {
  kProbe,  // Reads only the deadline.
  kPeek,
  kUse,    // Tells the eviction policy.
  kTouch,  // A probe that is a use.
};

constexpr bool CopiesValue(Access access) {
  return access == Access::kPeek || access == Access::kUse;
}
constexpr bool IsUse(Access access) { return access == Access::kUse || access == Access::kTouch; }

enum class Glance : uint8_t { kHit, kMiss, kNeedsLock };

struct ShardStats {
  uint64_t size;
  uint64_t entry_bytes;
  uint64_t capacity_bytes;
  uint64_t evictions;
  uint64_t expirations;
};

class Shard {
 public:
  Shard(Segment& segment, const Shape& shape, const Layout& layout, uint32_t index);
  Shard(const Shard&) = delete;
  Shard& operator=(const Shard&) = delete;

  // Without the lock. Stats may be from the middle of a write.
  Glance TryRead(const HashedKey& key, Access access, Reading& out);
  ShardStats Stats() const;
  const Stamp& StampOf(uint64_t hash) const { return stamps_.Of(BucketIndex(hash)); }
  // These start to fetch what a write will need, so that the lock is not held while it comes. The
  // second has to wait for what the first asked for, so put other work between them.
  void PrefetchBucket(uint64_t hash) const {
    __builtin_prefetch(&BucketOf(hash));
    __builtin_prefetch(&StampOf(hash));
  }
  void PrefetchFirstEntry(uint64_t hash) const {
    [[maybe_unused]] const RacyReads racy;
    PrefetchEntry(Load(BucketOf(hash)));
  }

  // Repairs the shard if need be. False if a live holder kept the lock for that long.
  bool TryLock(uint64_t timeout_micros) {
    const Acquisition acquisition = lock_.Acquire(timeout_micros);
    if (acquisition == Acquisition::kTimedOut) return false;
    if (acquisition == Acquisition::kTookOver || IsStale()) Repair();
    return true;
  }
  void Lock(uint64_t timeout_micros) {
    if (!TryLock(timeout_micros)) lock_.ThrowTimeout(timeout_micros);
  }

  // Everything below needs the lock.

  // If an exception cut a write short, leaves its repair to the next holder.
  void Unlock() noexcept;

  uint32_t count() const { return state_.count; }
  const EntryStore& entries() const { return store_; }

  // Returns the entry, or zero. Removes it if it has expired.
  uint32_t Find(const HashedKey& key);
  void Read(uint32_t entry, Access access, Reading& out);
  // `old_entry` is what Find gave. False, with nothing changed, if there is no room.
  bool Put(const Record& record, uint64_t hash, uint32_t old_entry);
  void SetDeadline(uint32_t entry, uint64_t hash, Deadline deadline);
  void Remove(uint32_t entry, uint64_t hash);
  // Removes a victim, or else some expired entries. False if the shard is empty.
  bool EvictOne();
  // Removes expired entries until there are fewer than `limit`. False if a short search cannot.
  bool PurgeBelow(uint64_t limit, Deadline now);
  // Returns how many entries it removed.
  uint32_t PurgeBucket(uint32_t bucket, Deadline now);
  bool MayHaveExpired(Deadline now) const { return state_.earliest <= now; }

  template <typename Visit>
  void ForEachLiveEntry(uint32_t bucket, Deadline now, Visit visit) const {
    StepLimit limit(region_);
    for (uint32_t entry = buckets_[bucket]; entry != 0; entry = store_.At(entry).next) {
      limit.Step();
      if (store_.At(entry).deadline > now) visit(entry);
    }
  }

  // Sends every reader to the lock, even one that has a value already. Call it before a clear.
  void BeginClear() {
    BeginWrite();
    stamps_.NoteClear();
  }
  // Acts on TableState::clears. Safe to interrupt and run again.
  void Empty();

  // A batch is prepared out of sight, shard by shard. One store to TableState::last_batch commits
  // it everywhere. SettleBatch then carries it out, or drops it if that store never came.
  void OpenBatch(uint32_t batch);
  // Of two records with one key, the one staged first wins.
  bool StagePut(const Record& record, uint64_t hash);
  void StageRemoval(const HashedKey& key);
  void SettleBatch();

 private:
  struct Swept {
    uint32_t removed;
    uint32_t kept;
  };

  static bool Matches(Traits traits, const uint8_t* stored_key, const Datum& key) {
    return traits.key_bytes == key.size && static_cast<Form>(traits.key_form) == key.form &&
           SameBytes(stored_key, key.data, key.size);
  }

  // Sends optimistic readers to the lock until it is released.
  void BeginWrite() { lock_.BeginWrite(); }
  // The same, and ends what threads have kept of the bucket's entries.
  void BeginChange(uint32_t bucket) {
    BeginWrite();
    stamps_.NoteWrite(bucket);
  }

  uint32_t BucketIndex(uint64_t hash) const {
    return Spread(static_cast<uint32_t>(hash), bucket_count_);
  }
  uint32_t& BucketOf(uint64_t hash) const { return buckets_[BucketIndex(hash)]; }
  // Fetches a typical value alongside its header, and not after it. Any offset is harmless.
  void PrefetchEntry(uint32_t entry) const {
    const uintptr_t address = reinterpret_cast<uintptr_t>(region_.base()) + entry;
    for (uintptr_t line = 0; line < 3; line++) {
      // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie outside the segment.
      __builtin_prefetch(reinterpret_cast<const void*>(address + 8 + line * 64));
    }
  }
  uint64_t HashOf(uint32_t entry) const {
    const Datum key = store_.KeyOf(entry);
    return SipHash13::Of(hash_key_, key.data, key.size);
  }
  bool IsStale() const { return state_.epoch != Load(table_.clears) + 1; }

  Glance TryReadOnce(const HashedKey& key, Access access, Reading& out, uint64_t version);
  Glance FinishRead(uint32_t entry, Traits traits, uint64_t version, Access access, Reading& out);
  void TryCountUse(uint32_t entry, uint64_t version);
  void Repair();
  void ReturnQuota() noexcept;

  // The link that leads to the key's entry, or else the zero that ends its bucket.
  uint32_t& LinkTo(const Datum& key, uint64_t hash) const;
  uint32_t& LinkTo(uint32_t entry, uint64_t hash) const;
  bool Overwrite(uint32_t entry, const Record& record, size_t spare_bytes);
  uint32_t CreateByPurging(const Record& record);
  uint32_t CreateByEvicting(const Record& record);
  void InstallAndCommit(uint32_t entry, uint64_t hash);
  void RemoveAndCommit(uint32_t bucket, uint32_t& link, uint64_t* statistic);
  void CommitWithDeadline(uint32_t entry, Deadline deadline);
  void NoteDeadline(Deadline deadline);
  Swept SweepNextBucket(Deadline now);
  bool PurgeNearby();

  Region region_;
  ShardState& state_;
  uint32_t* buckets_;
  uint32_t bucket_count_;
  Policy policy_;
  RobustLock lock_;
  const TableState& table_;
  uint32_t* quota_;  // Null unless the table limits its entries.
  HashKey hash_key_;
  Journal journal_;
  Heap heap_;
  EntryStore store_;
  Eviction eviction_;
  Stamps stamps_;
};

// Holds a shard's lock for a scope.
class ShardLock {
 public:
  ShardLock(Shard& shard, uint64_t timeout_micros) : shard_(shard) { shard.Lock(timeout_micros); }
  ShardLock(const ShardLock&) = delete;
  ShardLock& operator=(const ShardLock&) = delete;
  ~ShardLock() { shard_.Unlock(); }

 private:
  Shard& shard_;
};

inline Glance Shard::TryRead(const HashedKey& key, Access access, Reading& out) {
  // After a clash, reading again is cheaper than locking, which would slow the writer too.
  constexpr int kAttempts = 3;
  for (int attempt = 1;; attempt++) {
    const uint64_t version = lock_.BeginRead();
    const Glance glance = TryReadOnce(key, access, out, version);
    if (glance != Glance::kNeedsLock || attempt == kAttempts || lock_.IsUnchanged(version)) {
      return glance;
    }
    lock_.LetWriterFinish();
  }
}

// A write may be under way, so every length and link here can be garbage until the version says
// otherwise. Each is loaded once and checked before it is used.
inline Glance Shard::TryReadOnce(const HashedKey& key, Access access, Reading& out,
                                 uint64_t version) {
  constexpr int kLongestChain = 64;
  [[maybe_unused]] const RacyReads racy;
  uint32_t entry = Load(BucketOf(key.hash));
  for (int steps = 0; entry != 0; steps++) {
    if (steps == kLongestChain || entry % alignof(Entry) != 0 ||
        !region_.Holds(entry, sizeof(Entry) + key.datum.size)) {
      // A short entry at the very end of the heap comes here too, and the lock sorts it out.
      return Glance::kNeedsLock;
    }
    const uint8_t* bytes = region_.base() + entry;
    PrefetchEntry(entry);
    const auto& fields = *reinterpret_cast<const Entry*>(bytes);
    const Traits traits = Load(fields.traits);
    if (Matches(traits, bytes + sizeof(Entry), key.datum)) {
      return FinishRead(entry, traits, version, access, out);
    }
    entry = Load(fields.next);
  }
  return lock_.IsUnchanged(version) ? Glance::kMiss : Glance::kNeedsLock;
}

inline Glance Shard::FinishRead(uint32_t entry, Traits traits, uint64_t version, Access access,
                                Reading& out) {
  // A longer copy would too often be wasted by a write elsewhere in the shard.
  constexpr size_t kLongestCopy = 65536;
  out.deadline = Load(reinterpret_cast<const Entry*>(region_.base() + entry)->deadline);
  out.uses = traits.uses;
  if (CopiesValue(access)) {
    const size_t offset = entry + sizeof(Entry) + traits.key_bytes;
    const size_t bytes = traits.value_bytes;
    if (traits.split != 0 || bytes > kLongestCopy || !region_.Holds(offset, bytes)) {
      return Glance::kNeedsLock;
    }
    std::memcpy(out.bytes.Resize(bytes), region_.base() + offset, bytes);
    out.tag = traits.tag;
    out.form = static_cast<Form>(traits.value_form);
  }
  if (!lock_.IsUnchanged(version)) return Glance::kNeedsLock;
  if (out.deadline != kNever && os::HasPassed(out.deadline)) return Glance::kNeedsLock;
  if (IsUse(access) && traits.uses < Eviction::kMaxUses) TryCountUse(entry, version);
  return Glance::kHit;
}

}  // namespace shmkit::table
