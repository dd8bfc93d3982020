#pragma once

#include <string>
#include <utility>
#include <vector>

#include "ordered/collection.h"
#include "ordered/entry.h"

namespace shmkit::test {

inline Datum Latin1(const std::string& text) {
  return {Form::kLatin1, reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string BytesOf(const Datum& datum) {
  return {reinterpret_cast<const char*>(datum.data), datum.size};
}

// The stored bytes of each key and value.
using Pairs = std::vector<std::pair<std::string, std::string>>;

inline Pairs PairsOf(const table::Rows& rows) {
  Pairs pairs;
  for (size_t i = 0; i < rows.size(); i += 2) {
    pairs.emplace_back(BytesOf(rows[i].payload), BytesOf(rows[i + 1].payload));
  }
  return pairs;
}

// A participant in an ordered collection.
struct OrderedMember {
  static constexpr size_t kMaxEntryBytes = 4096;

  OrderedMember(Region memory, ordered::Order order, uint64_t timeout_micros = 0)
      : segment(memory), collection(segment, {order, kMaxEntryBytes}, timeout_micros) {}

  table::Outcome Put(const Datum& key, const Datum& value) {
    bool was_present = false;
    return collection.Put(key, {0, value}, table::Condition::kAlways, was_present);
  }
  table::Outcome PutMany(const Pairs& batch) {
    std::vector<ordered::Pair> pairs;
    for (const auto& [key, value] : batch) pairs.push_back({Latin1(key), {0, Latin1(value)}});
    return collection.PutMany(pairs);
  }
  table::Outcome Score(const std::string& member, double score) {
    return Put(Latin1(member), ordered::DatumOf(score));
  }
  bool Remove(const std::string& key) { return collection.Remove(Latin1(key), nullptr); }

  Pairs Pop(bool reverse) {
    table::Rows rows;
    collection.Pop(reverse, rows);
    return PairsOf(rows);
  }
  Pairs Slice(int64_t start = 0, int64_t stop = -1, bool reverse = false) {
    table::Rows rows;
    collection.Slice(start, stop, reverse, rows);
    return PairsOf(rows);
  }

  Segment segment;
  ordered::Collection collection;
};

}  // namespace shmkit::test
