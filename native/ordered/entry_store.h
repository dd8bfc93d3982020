// The entries of an ordered collection, kept the same in its index and its tree. Each write but a
// batch is one transaction, which it commits.
#pragma once

#include <cstdint>
#include <vector>

#include "ordered/layout.h"
#include "ordered/tree.h"
#include "segment/segment.h"

namespace shmkit::ordered {

struct Pair {
  Datum key;
  Value value;
};

class EntryStore {
 public:
  EntryStore(Segment& segment, const Shape& shape, uint64_t timeout_micros);
  EntryStore(const EntryStore&) = delete;
  EntryStore& operator=(const EntryStore&) = delete;

  const Region& region() const { return region_; }
  uint32_t& arrival() const { return state_.arrival; }

  const uint32_t* buckets_begin() const { return buckets_; }
  const uint32_t* buckets_end() const { return buckets_ + layout_.bucket_count; }

  // Starts to fetch the bucket too, so that the lock is not held while it comes.
  uint32_t& BucketOf(const Datum& key) const;

  // Repairs what a dead holder left. Named as std::lock_guard expects.
  void lock();  // NOLINT(readability-identifier-naming)
  // If an exception cut a write short, leaves its repair to the next holder.
  void unlock() noexcept;  // NOLINT(readability-identifier-naming)

  // Everything below needs the lock.

  const Tree& tree() const { return tree_; }
  const Heap& heap() const { return heap_; }

  // The word that links to the key's entry. It is zero if there is none.
  uint32_t& LinkTo(uint32_t& bucket, const Datum& key) const;
  Path PathTo(uint32_t entry) const { return tree_.Find(ProbeOf(entry)); }

  // These three return false, with nothing changed, if there is no room.
  bool Write(uint32_t& link, const Datum& key, const Value& value);
  // Under Order::kPriority.
  bool Append(const Datum& priority, const Value& value);
  // Under Order::kKey. All or nothing, through a death too. Of equal keys, the last counts.
  bool WriteAll(const std::vector<Pair>& pairs);

  void Remove(const Path& path);
  void Clear();

 private:
  Probe ProbeOf(uint32_t entry) const;
  uint32_t NewEntry(uint32_t next, const Datum& key, const Value& value);
  bool Add(uint32_t& link, const Datum& key, const Value& value);
  bool Rescore(uint32_t entry, const Value& score);
  bool Replace(uint32_t& link, const Datum& key, const Value& value);
  void Overwrite(uint32_t entry, const Value& value);
  bool Finish(bool succeeded);
  void Enter(Phase phase);
  void Recover();
  void Format();

  bool Stage(const Datum& key, const Value& value);
  void Settle();

  Region region_;
  Order order_;
  Layout layout_;
  uint64_t timeout_micros_;
  HashKey hash_key_;
  State& state_;
  uint32_t* buckets_;
  RobustLock lock_;
  Journal journal_;
  Heap heap_;
  Tree tree_;
};

}  // namespace shmkit::ordered
