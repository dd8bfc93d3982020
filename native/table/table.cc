// Operations on one key, and the limit on entries.
#include "table/table.h"

#include <algorithm>
#include <cmath>

#include "os/clock.h"

namespace shmkit::table {
namespace {

// False if the entry's value is not a number of tag zero.
bool ReadNumber(Shard& shard, uint32_t entry, double& number) {
  const Traits traits = Load(shard.entries().At(entry).traits);
  if (traits.tag != 0 || static_cast<Form>(traits.value_form) != Form::kNumber ||
      traits.value_bytes != sizeof number) {
    return false;
  }
  shard.entries().CopyValue(entry, traits, reinterpret_cast<uint8_t*>(&number));
  return true;
}

// Whole microseconds until `tokens` are back. Defined for any double, NaN included.
uint64_t RefillMicros(double tokens, const BucketTerms& terms) {
  constexpr double kLongest = 0x1p62;
  const double micros = std::ceil(tokens * terms.micros_per_token);
  return micros > 0 ? static_cast<uint64_t>(std::min(micros, kLongest)) : 0;
}

}  // namespace

bool IsSafeInteger(double number) {
  constexpr double kMaxSafeInteger = 9007199254740991.0;
  return std::fabs(number) <= kMaxSafeInteger && number == std::trunc(number);
}

bool SumOverflows(double a, double b) {
  return !std::isfinite(a + b) || (!IsSafeInteger(a + b) && IsSafeInteger(a) && IsSafeInteger(b));
}

Table::Table(Segment& segment, const Shape& shape, uint64_t lock_timeout_micros)
    : shape_(shape),
      hash_key_(segment.header().hash_key),
      timeout_micros_(lock_timeout_micros),
      payload_(segment.payload()),
      layout_(payload_.size(), shape),
      state_(payload_.At<TableState>(0)),
      owns_tally_(segment.slot() < layout_.tallies - 1),
      tally_(
          payload_.At<Tally>(Layout::TallyOffset(std::min(segment.slot(), layout_.tallies - 1)))) {
  for (uint32_t index = 0; index < shape.shards; index++) {
    shards_.push_back(std::make_unique<Shard>(segment, shape, layout_, index));
  }
}

bool Table::ReadLocked(const HashedKey& key, Access access, Reading& out) {
  Shard& shard = ShardOf(key.hash);
  const ShardLock lock(shard, timeout_micros_);
  const uint32_t entry = shard.Find(key);
  if (entry != 0) shard.Read(entry, access, out);
  return entry != 0;
}

std::optional<Sighting> Table::Watch(const Datum& key, Access access, Reading& scratch) {
  const bool evicts = shape_.policy != Policy::kRefuse;
  const HashedKey hashed = Hash(key);
  const Stamp& word = ShardOf(hashed.hash).StampOf(hashed.hash);
  // Acquire: whoever sees a write's stamp also sees that the write has begun, and waits for it.
  const Stamp stamp = Load<kAcquire>(word);
  if (!Look(hashed, evicts ? access : Access::kProbe, scratch)) return std::nullopt;
  // Or the stamp of an entry that has expired could be given the deadline of its successor.
  if (WritesIn(Load(word)) != WritesIn(stamp)) return std::nullopt;
  // LRU counts no uses, and so wants them all.
  return Sighting{OffsetOf(&word), stamp, scratch.deadline,
                  evicts && scratch.uses < Eviction::kMaxUses};
}

template <typename Decide>
Outcome Table::Write(const HashedKey& key, const Value& value, Deadline deadline, Decide decide) {
  if (IsTooLarge(key.datum, value)) return Outcome::kTooLarge;
  Record record{key.datum, value, deadline};
  const uint32_t index = IndexOf(key.hash);
  Shard& shard = *shards_[index];
  shard.PrefetchFirstEntry(key.hash);
  for (;; EvictFromFullest()) {
    const ShardLock lock(shard, timeout_micros_);
    const uint32_t entry = shard.Find(key);
    const Outcome outcome = decide(shard, entry, record);
    if (outcome != Outcome::kDone) return outcome;
    if (entry != 0 || shape_.max_entries == 0 || ClaimQuota(index)) {
      return shard.Put(record, key.hash, entry) ? Outcome::kDone : Outcome::kFull;
    }
  }
}

uint64_t Table::QuotaInUse() const {
  uint64_t sum = 0;
  for (uint32_t i = 0; i < shape_.shards; i++) sum += Load<kSeqCst>(state_.quotas[i]);
  return sum;
}

// Makes room under `max_entries` for one more entry in a locked shard. False if the shard holds
// less than its share, so that another should give an entry up.
bool Table::ClaimQuota(uint32_t index) {
  Shard& shard = *shards_[index];
  uint32_t& quota = state_.quotas[index];
  if (Load(quota) > shard.count()) return true;
  if (QuotaInUse() < shape_.max_entries) {
    // Claim, then look, both sequentially consistent: of two shards after the last place, at
    // least one sees the other's claim. A shared counter would not survive a death half-way.
    Store<kSeqCst>(quota, shard.count() + 1);
    if (QuotaInUse() <= shape_.max_entries) return true;
  }
  return shard.count() >= shape_.max_entries / shape_.shards && shard.EvictOne();
}

// Runs with no lock held, since two shards may each want the other's.
void Table::EvictFromFullest() {
  uint32_t fullest = 0;
  for (uint32_t i = 1; i < shape_.shards; i++) {
    if (Load(state_.quotas[i]) > Load(state_.quotas[fullest])) fullest = i;
  }
  Shard& shard = *shards_[fullest];
  const ShardLock lock(shard, timeout_micros_);
  if (QuotaInUse() >= shape_.max_entries) shard.EvictOne();
}

Outcome Table::Put(const HashedKey& key, const Value& value, Deadline deadline,
                   Condition condition) {
  return Write(key, value, deadline, [condition](Shard&, uint32_t entry, Record&) {
    const Condition unmet = entry != 0 ? Condition::kIfAbsent : Condition::kIfPresent;
    return condition == unmet ? Outcome::kDeclined : Outcome::kDone;
  });
}

Outcome Table::Swap(const Datum& key, const Value& expected, const Value& value,
                    std::optional<Deadline> deadline) {
  return Write(Hash(key), value, kNever, [&](Shard& shard, uint32_t entry, Record& record) {
    if (entry == 0 || !shard.entries().HasValue(entry, expected)) return Outcome::kDeclined;
    record.deadline = deadline.value_or(shard.entries().At(entry).deadline);
    return Outcome::kDone;
  });
}

Outcome Table::Increment(const Datum& key, double amount, Deadline deadline, double& sum) {
  const Value value{0, {Form::kNumber, reinterpret_cast<const uint8_t*>(&sum), sizeof sum}};
  return Write(Hash(key), value, deadline, [&](Shard& shard, uint32_t entry, Record& record) {
    double present = 0;
    if (entry != 0) {
      if (!ReadNumber(shard, entry, present)) return Outcome::kNotANumber;
      record.deadline = shard.entries().At(entry).deadline;
    }
    sum = present + amount;
    return SumOverflows(present, amount) ? Outcome::kOverflow : Outcome::kDone;
  });
}

Outcome Table::Spend(const Datum& key, double cost, const BucketTerms& terms, double& held) {
  double missing = 0;
  const Value value{0, {Form::kNumber, reinterpret_cast<const uint8_t*>(&missing), sizeof missing}};
  return Write(Hash(key), value, kNever, [&](Shard& shard, uint32_t entry, Record& record) {
    // Read under the lock, so that no write is dated before the one that it follows.
    const Deadline now = os::NowMicros();
    missing = 0;
    if (entry != 0) {
      if (!ReadNumber(shard, entry, missing)) return Outcome::kNotANumber;
      // The last write added this same figure to its time, so rounding never builds up.
      const Deadline written = shard.entries().At(entry).deadline - RefillMicros(missing, terms);
      const auto elapsed = static_cast<double>(now - std::min(now, written));
      missing = std::max(0.0, missing - elapsed / terms.micros_per_token);
    }
    held = terms.burst - missing;
    if (cost == 0 || cost > held) return Outcome::kDeclined;
    if (entry == 0 && !shard.PurgeBelow(terms.max_keys, now)) return Outcome::kFull;
    missing += cost;
    record.deadline = now + RefillMicros(missing, terms);
    return Outcome::kDone;
  });
}

bool Table::Remove(const Datum& key, Reading* taken) {
  const HashedKey hashed = Hash(key);
  Shard& shard = ShardOf(hashed.hash);
  const ShardLock lock(shard, timeout_micros_);
  const uint32_t entry = shard.Find(hashed);
  if (entry == 0) return false;
  if (taken != nullptr) shard.Read(entry, Access::kPeek, *taken);
  shard.Remove(entry, hashed.hash);
  return true;
}

bool Table::SetDeadline(const Datum& key, Deadline deadline) {
  const HashedKey hashed = Hash(key);
  Shard& shard = ShardOf(hashed.hash);
  const ShardLock lock(shard, timeout_micros_);
  const uint32_t entry = shard.Find(hashed);
  if (entry != 0) shard.SetDeadline(entry, hashed.hash, deadline);
  return entry != 0;
}

}  // namespace shmkit::table
