#include "ordered/entry_store.h"

#include <algorithm>
#include <cstring>

#include "ordered/entry.h"
#include "table/siphash.h"

namespace shmkit::ordered {
namespace {

Probe ProbeOfKey(const Datum& key) {
  return key.form == Form::kNumber ? ProbeOfNumber(NumberIn(key)) : ProbeOfString(key);
}

}  // namespace

EntryStore::EntryStore(Segment& segment, const Shape& shape, uint64_t timeout_micros)
    : region_(segment.payload()),
      order_(shape.order),
      layout_(shape, region_.size()),
      timeout_micros_(timeout_micros),
      hash_key_(segment.header().hash_key),
      state_(region_.At<State>(0)),
      buckets_(&region_.At<uint32_t>(layout_.buckets)),
      lock_(state_.lock, segment),
      journal_(region_, state_.journal_used,
               region_.Slice(Layout::kJournal, layout_.journal_bytes)),
      heap_(region_, layout_.heap, state_.heap, journal_),
      tree_(region_, order_, state_.tree, heap_, journal_) {}

void EntryStore::lock() {
  const Acquisition acquisition = lock_.Acquire(timeout_micros_);
  if (acquisition == Acquisition::kTimedOut) lock_.ThrowTimeout(timeout_micros_);
  try {
    if (state_.phase != Phase::kReady) {
      Recover();
    } else if (acquisition == Acquisition::kTookOver) {
      journal_.RollBack();
    }
  } catch (...) {
    lock_.Abandon();
    throw;
  }
}

void EntryStore::unlock() noexcept {
  if (journal_.empty()) {
    lock_.Release();
  } else {
    lock_.Abandon();
  }
}

void EntryStore::Enter(Phase phase) {
  OrderAgainstDeath();
  Store(state_.phase, phase);
  OrderAgainstDeath();
}

void EntryStore::Recover() {
  if (state_.phase == Phase::kStaging || state_.phase == Phase::kAccepted) {
    journal_.RollBack();
    Settle();
  } else {
    Format();
  }
}

void EntryStore::Clear() {
  Enter(Phase::kClearing);  // The commit point: whoever finds this finishes the job.
  Format();
}

void EntryStore::Format() {
  // Writing zeros over zeros would fault every page of the index in.
  if (state_.phase != Phase::kZeros) std::fill_n(buckets_, layout_.bucket_count, 0);
  state_.tree = {};
  state_.staged = 0;
  heap_.Format();
  Enter(Phase::kReady);
}

uint32_t& EntryStore::BucketOf(const Datum& key) const {
  const uint64_t hash = SipHash13::Of(hash_key_, key.data, key.size);
  uint32_t& bucket = buckets_[(hash >> 32) * layout_.bucket_count >> 32];
  __builtin_prefetch(&bucket);
  return bucket;
}

uint32_t& EntryStore::LinkTo(uint32_t& bucket, const Datum& key) const {
  uint32_t* link = &bucket;
  for (StepLimit limit(region_); *link != 0; limit.Step()) {
    // An entry often straddles two lines.
    __builtin_prefetch(region_.Bytes(*link, sizeof(Entry)) + sizeof(Entry) + sizeof(double) * 2);
    if (AreEqual(KeyOf(region_, *link), key)) break;
    link = &region_.At<Entry>(*link).next;
  }
  return *link;
}

Probe EntryStore::ProbeOf(uint32_t entry) const {
  const Datum key = KeyOf(region_, entry);
  Probe probe = order_ == Order::kScore
                    ? ProbeOfMember(NumberIn(ValueOf(region_, entry).payload), key)
                    : ProbeOfKey(key);
  probe.item.entry = entry;
  return probe;
}

// Zero if there is no room.
uint32_t EntryStore::NewEntry(uint32_t next, const Datum& key, const Value& value) {
  const size_t bytes = sizeof(Entry) + key.size + value.payload.size;
  const uint32_t entry = heap_.Allocate(bytes);
  if (entry == 0) return 0;
  auto& fields = region_.At<Entry>(entry);
  fields.next = next;
  fields.key_bytes = static_cast<uint16_t>(key.size);
  fields.key_form = key.form;
  fields.value_form = value.payload.form;
  fields.tag = value.tag;
  fields.value_bytes = static_cast<uint32_t>(value.payload.size);
  uint8_t* data = region_.Bytes(entry, bytes) + sizeof(Entry);
  std::memcpy(data, key.data, key.size);
  std::memcpy(data + key.size, value.payload.data, value.payload.size);
  return entry;
}

bool EntryStore::Finish(bool succeeded) {
  if (succeeded) {
    journal_.Commit();
  } else {
    journal_.RollBack();
  }
  return succeeded;
}

bool EntryStore::Write(uint32_t& link, const Datum& key, const Value& value) {
  if (link == 0) return Finish(Add(link, key, value));
  if (order_ == Order::kScore) return Finish(Rescore(link, value));
  return Finish(Replace(link, key, value));
}

bool EntryStore::Add(uint32_t& link, const Datum& key, const Value& value) {
  const uint32_t entry = NewEntry(0, key, value);
  if (entry == 0) return false;
  journal_.Set(link, entry);
  return tree_.Insert(ProbeOf(entry));
}

bool EntryStore::Rescore(uint32_t entry, const Value& score) {
  const Probe old_place = ProbeOf(entry);
  Overwrite(entry, score);
  const Probe place = ProbeOf(entry);
  if (place.item.major == old_place.item.major) return true;
  // In this order, since a transaction must not allocate after it frees.
  if (!tree_.Insert(place)) return false;
  tree_.Remove(tree_.Find(old_place));
  return true;
}

bool EntryStore::Replace(uint32_t& link, const Datum& key, const Value& value) {
  const uint32_t old_entry = link;
  const Entry old = region_.At<Entry>(old_entry);
  if (old.value_bytes == value.payload.size && old.value_bytes <= kMaxOverwriteBytes) {
    Overwrite(old_entry, value);
    return true;
  }
  const uint32_t entry = NewEntry(old.next, key, value);
  if (entry == 0) return false;
  tree_.Replace(PathTo(old_entry), entry);
  journal_.Set(link, entry);
  heap_.Free(old_entry);
  return true;
}

// With a value of the same length.
void EntryStore::Overwrite(uint32_t entry, const Value& value) {
  auto& fields = region_.At<Entry>(entry);
  const size_t bytes = value.payload.size;
  uint8_t* data = region_.Bytes(entry + sizeof(Entry) + fields.key_bytes, bytes);
  if (fields.tag != value.tag || fields.value_form != value.payload.form) {
    journal_.Save(&fields, sizeof fields);
    fields.tag = value.tag;
    fields.value_form = value.payload.form;
  }
  journal_.Save(data, bytes);
  std::memmove(data, value.payload.data, bytes);
}

bool EntryStore::Append(const Datum& priority, const Value& value) {
  const uint32_t entry = NewEntry(0, priority, value);
  if (entry == 0) return Finish(false);
  Probe probe = ProbeOf(entry);
  probe.item.minor = state_.arrivals;
  journal_.Set(state_.arrivals, state_.arrivals + 1);
  return Finish(tree_.Insert(probe));
}

// A batch outgrows the journal, so it takes a transaction for each entry, twice. The first pass
// does all that needs room: it makes the tree what it will be, while the index stays what it was.
// The second brings either one into line with the other, and only frees.
bool EntryStore::WriteAll(const std::vector<Pair>& pairs) {
  Enter(Phase::kStaging);
  const bool fits = std::all_of(pairs.rbegin(), pairs.rend(), [&](const Pair& pair) {
    return Finish(Stage(pair.key, pair.value));
  });
  if (fits) Enter(Phase::kAccepted);  // The commit point.
  Settle();
  return fits;
}

// Passes over a key that is staged already.
bool EntryStore::Stage(const Datum& key, const Value& value) {
  uint32_t& bucket = BucketOf(key);
  Path path = tree_.Seek(ProbeOfKey(key), true);
  const uint32_t nearest = path.steps[0].index-- == 0 ? 0 : tree_.EntryAt(path);
  const bool present = nearest != 0 && AreEqual(KeyOf(region_, nearest), key);
  if (present && nearest != LinkTo(bucket, key)) return true;

  const uint32_t entry = NewEntry(state_.staged, key, value);
  if (entry == 0) return false;
  journal_.Set(state_.staged, entry);
  if (!present) return tree_.Insert(ProbeOf(entry));
  tree_.Replace(path, entry);
  return true;
}

// Safe to interrupt and run again, after a roll-back.
void EntryStore::Settle() {
  for (StepLimit limit(region_); state_.staged != 0; limit.Step()) {
    const uint32_t entry = state_.staged;
    const Datum key = KeyOf(region_, entry);
    uint32_t& next = region_.At<Entry>(entry).next;
    uint32_t& link = LinkTo(BucketOf(key), key);
    const uint32_t old = link;
    journal_.Set(state_.staged, next);
    if (state_.phase == Phase::kAccepted) {
      journal_.Set(next, old == 0 ? 0 : region_.At<Entry>(old).next);
      journal_.Set(link, entry);
      if (old != 0) heap_.Free(old);
    } else {
      if (old == 0) {
        tree_.Remove(PathTo(entry));
      } else {
        tree_.Replace(PathTo(entry), old);
      }
      heap_.Free(entry);
    }
    journal_.Commit();
  }
  Enter(Phase::kReady);
}

void EntryStore::Remove(const Path& path) {
  const uint32_t entry = tree_.EntryAt(path);
  if (order_ != Order::kPriority) {
    const Datum key = KeyOf(region_, entry);
    uint32_t& link = LinkTo(BucketOf(key), key);
    if (link != entry) ThrowCorrupt("an entry is missing from its index");
    journal_.Set(link, region_.At<Entry>(entry).next);
  }
  tree_.Remove(path);
  heap_.Free(entry);
  journal_.Commit();
}

}  // namespace shmkit::ordered
