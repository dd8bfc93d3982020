#include "ordered/collection.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <mutex>

#include "ordered/entry.h"
#include "sync/signal.h"

namespace shmkit::ordered {
namespace {

constexpr double kZero = 0;

bool IsString(const Datum& datum) {
  return datum.form == Form::kLatin1 || datum.form == Form::kUtf16;
}

bool IsOrderable(const Datum& datum) { return IsNumber(datum) && !std::isnan(NumberIn(datum)); }

void Expect(bool condition, const char* what) {
  if (!condition) throw Failure(Code::kType, std::string("expected ") + what);
}

}  // namespace

void Collection::CheckKey(const Datum& key) const {
  Expect(shape_.order != Order::kPriority, "a collection whose keys are unique");
  Expect(IsString(key) || (shape_.order == Order::kKey && IsOrderable(key)),
         "a key that has a place in the order");
}

bool Collection::IsTooLarge(const Datum& key, const Value& value) const {
  return key.size > table::kMaxKeyBytes || key.size + value.payload.size > shape_.max_entry_bytes;
}

template <typename Action>
auto Collection::WithLinkTo(const Datum& key, Action action) {
  CheckKey(key);
  uint32_t& bucket = store_.BucketOf(key);
  const std::lock_guard lock(store_);
  return action(store_.LinkTo(bucket, key));
}

void Collection::CopyValue(uint32_t entry, Reading* out) const {
  if (out == nullptr) return;
  const auto [tag, payload] = ValueOf(store_.region(), entry);
  out->tag = tag;
  out->form = payload.form;
  std::memcpy(out->bytes.Resize(payload.size), payload.data, payload.size);
}

bool Collection::Read(const Datum& key, Reading* out) {
  return WithLinkTo(key, [&](uint32_t entry) {
    if (entry != 0) CopyValue(entry, out);
    return entry != 0;
  });
}

Outcome Collection::Write(uint32_t& link, const Datum& key, const Value& value) {
  if (shape_.order != Order::kScore) {
    return store_.Write(link, key, value) ? Outcome::kDone : Outcome::kFull;
  }
  Expect(value.tag == 0 && IsOrderable(value.payload), "a score: a number other than NaN");
  const double score = NumberIn(value.payload) + 0.0;  // One zero.
  return store_.Write(link, key, {0, DatumOf(score)}) ? Outcome::kDone : Outcome::kFull;
}

Outcome Collection::Push(const Datum& priority, const Value& value) {
  Expect(IsOrderable(priority), "a priority: a number other than NaN");
  {
    const std::lock_guard lock(store_);
    if (!store_.Append(priority, value)) return Outcome::kFull;
  }
  // A waiter checks under the lock, which orders its arming against this.
  Notify(store_.arrival());
  return Outcome::kDone;
}

Outcome Collection::Put(const Datum& key, const Value& value, Condition condition,
                        bool& was_present) {
  was_present = false;
  if (IsTooLarge(key, value)) return Outcome::kTooLarge;
  if (shape_.order == Order::kPriority) return Push(key, value);
  return WithLinkTo(key, [&](uint32_t& link) {
    was_present = link != 0;
    const Condition unmet = was_present ? Condition::kIfAbsent : Condition::kIfPresent;
    return condition == unmet ? Outcome::kDeclined : Write(link, key, value);
  });
}

Outcome Collection::PutMany(const std::vector<Pair>& pairs) {
  Expect(shape_.order == Order::kKey, "a collection that is ordered by key");
  for (const auto& [key, value] : pairs) {
    if (IsTooLarge(key, value)) return Outcome::kTooLarge;
    CheckKey(key);
  }
  const std::lock_guard lock(store_);
  return store_.WriteAll(pairs) ? Outcome::kDone : Outcome::kFull;
}

Outcome Collection::Swap(const Datum& key, const Value& expected, const Value& value) {
  if (IsTooLarge(key, value)) return Outcome::kTooLarge;
  return WithLinkTo(key, [&](uint32_t& link) {
    if (link == 0) return Outcome::kDeclined;
    const Value present = ValueOf(store_.region(), link);
    const bool matches = present.tag == expected.tag && AreEqual(present.payload, expected.payload);
    return matches ? Write(link, key, value) : Outcome::kDeclined;
  });
}

Outcome Collection::Increment(const Datum& key, double amount, double& sum) {
  const Value value{0, DatumOf(sum)};
  if (IsTooLarge(key, value)) return Outcome::kTooLarge;
  return WithLinkTo(key, [&](uint32_t& link) {
    const Value old = link == 0 ? Value{0, DatumOf(kZero)} : ValueOf(store_.region(), link);
    if (old.tag != 0 || !IsNumber(old.payload)) return Outcome::kNotANumber;
    const double present = NumberIn(old.payload);
    sum = present + amount;
    if (shape_.order == Order::kScore) {
      if (std::isnan(sum)) return Outcome::kNotANumber;
    } else if (table::SumOverflows(present, amount)) {
      return Outcome::kOverflow;
    }
    return Write(link, key, value);
  });
}

bool Collection::Remove(const Datum& key, Reading* out) {
  return WithLinkTo(key, [&](uint32_t entry) {
    if (entry == 0) return false;
    CopyValue(entry, out);
    store_.Remove(store_.PathTo(entry));
    return true;
  });
}

std::optional<uint32_t> Collection::Rank(const Datum& key, bool reverse) {
  return WithLinkTo(key, [&](uint32_t entry) -> std::optional<uint32_t> {
    if (entry == 0) return std::nullopt;
    const uint32_t rank = store_.tree().RankOf(store_.PathTo(entry));
    return reverse ? store_.tree().size() - 1 - rank : rank;
  });
}

bool Collection::First(bool remove, Reading& out) {
  const std::lock_guard lock(store_);
  if (store_.tree().size() == 0) return false;
  const Path path = store_.tree().Select(0);
  CopyValue(store_.tree().EntryAt(path), &out);
  if (remove) store_.Remove(path);
  return true;
}

void Collection::CopyRow(uint32_t entry, bool keys_only, Rows& out) const {
  out.Add(0, KeyOf(store_.region(), entry));
  const Value value = keys_only ? Value{0, DatumOf(kZero)} : ValueOf(store_.region(), entry);
  out.Add(value.tag, value.payload);
}

void Collection::CopyRows(uint32_t begin, uint32_t end, bool reverse, bool keys_only,
                          Rows& out) const {
  std::vector<uint32_t> entries;
  store_.tree().Collect(begin, end, entries);
  if (reverse) std::reverse(entries.begin(), entries.end());
  for (const uint32_t entry : entries) CopyRow(entry, keys_only, out);
}

void Collection::Pop(bool reverse, Rows& out) {
  const std::lock_guard lock(store_);
  const uint32_t size = store_.tree().size();
  if (size == 0) return;
  const uint32_t rank = reverse ? size - 1 : 0;
  CopyRows(rank, rank + 1, false, false, out);
  store_.Remove(store_.tree().Select(rank));
}

void Collection::Slice(int64_t start, int64_t stop, bool reverse, Rows& out) {
  const std::lock_guard lock(store_);
  const int64_t size = store_.tree().size();
  const int64_t begin = start < 0 ? std::max<int64_t>(size + start, 0) : start;
  const int64_t end = std::min({(stop < 0 ? size + stop : stop) + 1, size, begin + kMaxRows});
  if (begin >= end) return;
  CopyRows(static_cast<uint32_t>(reverse ? size - end : begin),
           static_cast<uint32_t>(reverse ? size - begin : end), reverse, false, out);
}

// How many entries come before a bound. Those that equal it count if it is `beyond` them.
uint32_t Collection::RankOfBound(const Datum& bound, bool beyond,
                                 const std::optional<Datum>& member) const {
  const Tree& tree = store_.tree();
  if (shape_.order == Order::kKey && IsString(bound)) {
    return tree.RankOf(tree.Seek(ProbeOfString(bound), beyond));
  }
  Expect(IsOrderable(bound), "a bound that has a place in the order");
  if (!member) return tree.RankOf(tree.Seek(ProbeOfNumber(NumberIn(bound), beyond), false));
  Expect(shape_.order == Order::kScore && IsString(*member), "a member to resume after");
  // The bound is included, but this member is not.
  return tree.RankOf(tree.Seek(ProbeOfMember(NumberIn(bound), *member), !beyond));
}

void Collection::Scan(const Range& range, Rows& out) {
  const auto& [low, high, after, reverse, keys_only, limit] = range;
  const std::optional<Datum> none;
  const std::lock_guard lock(store_);
  const uint32_t begin = low ? RankOfBound(low->key, low->excluded, reverse ? none : after) : 0;
  const uint32_t end =
      high ? RankOfBound(high->key, !high->excluded, reverse ? after : none) : store_.tree().size();
  if (begin >= end) return;
  const uint32_t count = std::min({end - begin, limit, kMaxRows});
  const uint32_t first = reverse ? end - count : begin;
  CopyRows(first, first + count, reverse, keys_only, out);
}

void Collection::ScanByMember(const std::optional<Datum>& after, uint32_t least, Rows& out) {
  // A sparse index has millions of empty buckets, and writers must not wait for them all.
  constexpr ptrdiff_t kBucketsPerHold = 4096;
  Expect(shape_.order == Order::kScore && (!after || IsString(*after)), "a member to resume after");
  const uint32_t* bucket = after ? &store_.BucketOf(*after) + 1 : store_.buckets_begin();
  const Region& region = store_.region();
  for (uint32_t count = 0; count < least && bucket != store_.buckets_end();) {
    const uint32_t* stop = bucket + std::min(store_.buckets_end() - bucket, kBucketsPerHold);
    const std::lock_guard lock(store_);
    if (store_.tree().size() == 0) return;
    StepLimit limit(region);
    for (; count < least && bucket != stop; bucket++) {
      for (uint32_t entry = *bucket; entry != 0; entry = region.At<Entry>(entry).next) {
        limit.Step();
        CopyRow(entry, false, out);
        count++;
      }
    }
  }
}

void Collection::Clear() {
  const std::lock_guard lock(store_);
  store_.Clear();
}

CollectionStats Collection::Stats() {
  const std::lock_guard lock(store_);
  const Heap& heap = store_.heap();
  return {store_.tree().size(), heap.capacity() - heap.free_bytes(), heap.capacity()};
}

}  // namespace shmkit::ordered
