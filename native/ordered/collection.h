// The collection behind the sorted set, the sorted map and the priority queue, as one participant
// sees it. lib/backend/ordered.ts says what each operation does.
//
// Every call holds the one lock throughout, and throws TIMEOUT if a live participant keeps it past
// the timeout. A key or a value that the order does not allow is a type failure.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "ordered/entry_store.h"
#include "table/table.h"

namespace shmkit::ordered {

using table::Condition;
using table::Outcome;
using table::Reading;
using table::Rows;

struct Bound {
  Datum key;
  bool excluded;
};

struct Range {
  std::optional<Bound> low;
  std::optional<Bound> high;
  std::optional<Datum> after;
  bool reverse;
  bool keys_only;  // Each value is then the number zero.
  uint32_t limit;
};

struct CollectionStats {
  uint32_t size;
  uint32_t used_bytes;
  uint32_t capacity_bytes;
};

class Collection {
 public:
  // The segment must outlive the collection.
  Collection(Segment& segment, const Shape& shape, uint64_t lock_timeout_micros)
      : shape_(shape), store_(segment, shape, lock_timeout_micros) {}

  // Where `out` is a pointer, the value is copied to it unless it is null.
  bool Read(const Datum& key, Reading* out);
  Outcome Put(const Datum& key, const Value& value, Condition condition, bool& was_present);
  Outcome PutMany(const std::vector<Pair>& pairs);
  Outcome Swap(const Datum& key, const Value& expected, const Value& value);
  Outcome Increment(const Datum& key, double amount, double& sum);
  bool Remove(const Datum& key, Reading* out);
  std::optional<uint32_t> Rank(const Datum& key, bool reverse);
  bool First(bool remove, Reading& out);

  // These append a key and a value for each entry.
  void Pop(bool reverse, Rows& out);
  void Slice(int64_t start, int64_t stop, bool reverse, Rows& out);
  void Scan(const Range& range, Rows& out);
  // Whole buckets of the index, from the one behind that of `after`, until there are `least`
  // entries. Only each bucket is read at one instant.
  void ScanByMember(const std::optional<Datum>& after, uint32_t least, Rows& out);

  void Clear();
  CollectionStats Stats();

 private:
  void CheckKey(const Datum& key) const;
  bool IsTooLarge(const Datum& key, const Value& value) const;
  template <typename Action>
  auto WithLinkTo(const Datum& key, Action action);
  Outcome Write(uint32_t& link, const Datum& key, const Value& value);
  Outcome Push(const Datum& priority, const Value& value);

  uint32_t RankOfBound(const Datum& bound, bool beyond, const std::optional<Datum>& member) const;
  void CopyValue(uint32_t entry, Reading* out) const;
  void CopyRow(uint32_t entry, bool keys_only, Rows& out) const;
  void CopyRows(uint32_t begin, uint32_t end, bool reverse, bool keys_only, Rows& out) const;

  Shape shape_;
  EntryStore store_;
};

}  // namespace shmkit::ordered
