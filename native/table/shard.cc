#include "table/shard.h"

#include <algorithm>

namespace shmkit::table {

Shard::Shard(Segment& segment, const Shape& shape, const Layout& layout, uint32_t index)
    : region_(segment.payload().Slice(layout.ShardOffset(index), layout.shard_bytes)),
      state_(region_.At<ShardState>(0)),
      buckets_(&region_.At<uint32_t>(layout.buckets)),
      bucket_count_(layout.bucket_count),
      policy_(shape.policy),
      lock_(state_.lock, segment),
      table_(segment.payload().At<TableState>(0)),
      quota_(shape.max_entries == 0 ? nullptr : &segment.payload().At<TableState>(0).quotas[index]),
      hash_key_(segment.header().hash_key),
      journal_(region_, state_.journal_used, region_.Slice(Layout::kJournal, layout.journal_bytes)),
      heap_(region_, layout.heap, state_.heap, journal_),
      store_(region_, state_.unfinished, heap_, journal_),
      eviction_(shape.policy, region_, layout, journal_),
      stamps_(segment.payload(), layout, index) {}

ShardStats Shard::Stats() const {
  [[maybe_unused]] const RacyReads racy;
  const uint32_t free_bytes = Load(state_.epoch) == 0 ? heap_.capacity() : heap_.free_bytes();
  return {Load(state_.count), heap_.capacity() - std::min(free_bytes, heap_.capacity()),
          heap_.capacity(), Load(state_.evictions), Load(state_.expirations)};
}

// Even one store needs the lock: without it the entry could be freed and reused first. A use that
// finds the lock taken goes uncounted, which the policy can bear.
void Shard::TryCountUse(uint32_t entry, uint64_t version) {
  if (!lock_.TryAcquire()) return;
  if (lock_.IsUnchanged(version)) eviction_.Use(entry);
  lock_.Release();
}

void Shard::Repair() {
  try {
    BeginWrite();
    if (IsStale()) {
      Empty();
    } else {
      journal_.RollBack();
      store_.CollectGarbage();
      SettleBatch();
    }
    ReturnQuota();  // The dead holder may have claimed a place that it would have lost.
  } catch (...) {
    lock_.Abandon();
    throw;
  }
}

void Shard::Empty() {
  // A new segment is zeros already, and writing them would fault every page of the index in.
  if (state_.epoch != 0) std::fill_n(buckets_, bucket_count_, 0);
  journal_.Commit();
  state_.unfinished = {};
  state_.queues = {};
  state_.earliest = kNever;
  state_.earliest_in_pass = kNever;
  Store(state_.count, 0);
  heap_.Format();
  OrderAgainstDeath();
  Store(state_.epoch, Load(table_.clears) + 1);
}

void Shard::Unlock() noexcept {
  const Unfinished& left = state_.unfinished;
  if (!journal_.empty() || (left.staged | left.garbage | left.doomed | left.batch) != 0) {
    lock_.Abandon();
    return;
  }
  ReturnQuota();
  lock_.Release();
}

void Shard::ReturnQuota() noexcept {
  // Release: nobody may use the freed quota while this shard still looks to hold the entries.
  if (quota_ != nullptr && Load(*quota_) != state_.count) Store<kRelease>(*quota_, state_.count);
}

uint32_t& Shard::LinkTo(const Datum& key, uint64_t hash) const {
  uint32_t* link = &BucketOf(hash);
  for (StepLimit limit(region_);; limit.Step()) {
    const uint32_t entry = Load(*link);
    if (entry == 0) return *link;
    PrefetchEntry(entry);
    Entry& fields = store_.At(entry);
    const Traits traits = Load(fields.traits);
    if (Matches(traits, region_.Bytes(entry + sizeof(Entry), traits.key_bytes), key)) return *link;
    link = &fields.next;
  }
}

uint32_t& Shard::LinkTo(uint32_t entry, uint64_t hash) const {
  uint32_t* link = &BucketOf(hash);
  for (StepLimit limit(region_); *link != entry; limit.Step()) {
    if (*link == 0) ThrowCorrupt("an entry is missing from its bucket");
    link = &store_.At(*link).next;
  }
  return *link;
}

uint32_t Shard::Find(const HashedKey& key) {
  uint32_t& link = LinkTo(key.datum, key.hash);
  if (link == 0) return 0;
  const Deadline deadline = store_.At(link).deadline;
  if (deadline == kNever || !os::HasPassed(deadline)) return link;
  RemoveAndCommit(BucketIndex(key.hash), link, &state_.expirations);
  return 0;
}

void Shard::Read(uint32_t entry, Access access, Reading& out) {
  out.deadline = store_.At(entry).deadline;
  out.uses = Load(store_.At(entry).traits).uses;
  if (CopiesValue(access)) {
    const Traits traits = store_.CheckedTraits(entry);
    store_.CopyValue(entry, traits, out.bytes.Resize(traits.value_bytes));
    out.tag = traits.tag;
    out.form = static_cast<Form>(traits.value_form);
  }
  if (IsUse(access)) {
    // Optimistic readers never follow queue links, so they can go on through this.
    eviction_.Use(entry);
    journal_.Commit();
  }
}

bool Shard::Put(const Record& record, uint64_t hash, uint32_t old_entry) {
  BeginWrite();
  // Nobody keeps the absence of a key.
  if (old_entry != 0) stamps_.NoteWrite(BucketIndex(hash));
  const size_t tolerable_waste = Heap::kMinBlockBytes + record.value.payload.size / 8;
  if (old_entry != 0 && Overwrite(old_entry, record, tolerable_waste)) return true;
  const uint32_t entry =
      policy_ == Policy::kRefuse ? CreateByPurging(record) : CreateByEvicting(record);
  if (entry != 0) {
    InstallAndCommit(entry, hash);
    return true;
  }
  // A full map still takes a value that fits the old one's block. The purge may have removed it.
  const uint32_t present = LinkTo(record.key, hash);
  return present != 0 && Overwrite(present, record, region_.size());
}

bool Shard::Overwrite(uint32_t entry, const Record& record, size_t spare_bytes) {
  if (!store_.Overwrite(entry, record.value, spare_bytes)) return false;
  eviction_.Use(entry);
  CommitWithDeadline(entry, record.deadline);
  return true;
}

void Shard::SetDeadline(uint32_t entry, uint64_t hash, Deadline deadline) {
  if (store_.At(entry).deadline == deadline) return;
  BeginChange(BucketIndex(hash));
  CommitWithDeadline(entry, deadline);
}

void Shard::CommitWithDeadline(uint32_t entry, Deadline deadline) {
  Deadline& field = store_.At(entry).deadline;
  if (field != deadline) {
    NoteDeadline(deadline);
    journal_.Set(field, deadline);
  }
  journal_.Commit();
}

// Not journaled: a bound that is too early only costs a sweep.
void Shard::NoteDeadline(Deadline deadline) {
  if (deadline < state_.earliest) Store(state_.earliest, deadline);
  if (deadline < state_.earliest_in_pass) Store(state_.earliest_in_pass, deadline);
}

uint32_t Shard::CreateByPurging(const Record& record) {
  const auto create = [&] {
    const uint32_t whole = store_.CreateWhole(record);
    return whole != 0 ? whole : store_.CreateSplit(record);
  };
  if (const uint32_t entry = create()) return entry;
  const Deadline now = os::NowMicros();
  // The rest of this pass and one whole pass bring `earliest` up to date.
  for (uint32_t i = 0; i < 2 * bucket_count_ && MayHaveExpired(now); i++) {
    if (SweepNextBucket(now).removed == 0) continue;
    if (const uint32_t entry = create()) return entry;
  }
  return 0;
}

// Bounded, or a flood of new keys would pay for a whole pass each time that one entry expires.
bool Shard::PurgeBelow(uint64_t limit, Deadline now) {
  constexpr uint32_t kMostBuckets = 1024;
  for (uint32_t i = 0; i < kMostBuckets && count() >= limit && MayHaveExpired(now); i++) {
    SweepNextBucket(now);
  }
  return count() < limit;
}

// Each search starts where the last stopped, so together they make passes over the buckets.
Shard::Swept Shard::SweepNextBucket(Deadline now) {
  const uint32_t bucket = state_.sweep_bucket % bucket_count_;
  Swept swept{PurgeBucket(bucket, now), 0};
  ForEachLiveEntry(bucket, 0, [&](uint32_t entry) {
    NoteDeadline(store_.At(entry).deadline);
    swept.kept++;
  });
  // In this order, a death leaves a bound that is too early, and never one that is too late.
  const bool ends_pass = bucket + 1 == bucket_count_;
  if (ends_pass) Store(state_.earliest, state_.earliest_in_pass);
  OrderAgainstDeath();
  Store(state_.sweep_bucket, ends_pass ? 0 : bucket + 1);
  OrderAgainstDeath();
  if (ends_pass) Store(state_.earliest_in_pass, kNever);
  return swept;
}

// A short search, so that live entries are not evicted while many expired ones hold memory.
bool Shard::PurgeNearby() {
  constexpr uint32_t kMostBuckets = 128;
  constexpr uint32_t kMostEntries = 6;
  if (state_.earliest == kNever || !os::HasPassed(state_.earliest)) return false;
  const Deadline now = os::NowMicros();
  for (uint32_t i = 0, kept = 0; i < kMostBuckets && kept < kMostEntries; i++) {
    const Swept swept = SweepNextBucket(now);
    if (swept.removed != 0) return true;
    kept += swept.kept;
  }
  return false;
}

uint32_t Shard::CreateByEvicting(const Record& record) {
  // A whole entry is faster to read, so it is worth a few more victims, but not a wasted cache.
  constexpr int kVictimsToAvoidSplit = 8;
  int extra_victims = 0;
  for (StepLimit limit(region_);; limit.Step()) {
    if (const uint32_t entry = store_.CreateWhole(record)) return entry;
    if (store_.HasRoomToSplit(record) &&
        (extra_victims++ >= kVictimsToAvoidSplit || heap_.free_bytes() >= heap_.capacity() / 16)) {
      if (const uint32_t entry = store_.CreateSplit(record)) return entry;
    }
    if (!EvictOne()) ThrowCorrupt("an empty shard has no room");
  }
}

void Shard::InstallAndCommit(uint32_t entry, uint64_t hash) {
  Entry& fields = store_.At(entry);
  uint32_t& link = LinkTo(store_.KeyOf(entry), hash);
  const uint32_t old_entry = link;
  NoteDeadline(fields.deadline);
  journal_.Set(fields.next, old_entry == 0 ? 0 : store_.At(old_entry).next);
  journal_.Set(link, entry);
  if (old_entry == 0) {
    journal_.Set(state_.count, state_.count + 1);
    eviction_.Admit(entry, hash);
    journal_.Commit();
  } else {
    eviction_.Succeed(old_entry, entry);
    store_.DestroyAndCommit(old_entry);
  }
}

void Shard::Remove(uint32_t entry, uint64_t hash) {
  RemoveAndCommit(BucketIndex(hash), LinkTo(entry, hash), nullptr);
}

void Shard::RemoveAndCommit(uint32_t bucket, uint32_t& link, uint64_t* statistic) {
  BeginChange(bucket);
  const uint32_t entry = link;
  journal_.Set(link, store_.At(entry).next);
  journal_.Set(state_.count, state_.count - 1);
  if (statistic != nullptr) journal_.Set(*statistic, *statistic + 1);
  eviction_.Forget(entry);
  store_.DestroyAndCommit(entry);
}

bool Shard::EvictOne() {
  if (state_.count == 0) return false;
  BeginWrite();
  if (PurgeNearby()) return true;
  const uint32_t entry = eviction_.ChooseVictim(
      [this](uint32_t aged) { stamps_.NoteAging(BucketIndex(HashOf(aged))); });
  const uint64_t hash = HashOf(entry);
  const Deadline deadline = store_.At(entry).deadline;
  const bool expired = deadline != kNever && os::HasPassed(deadline);
  eviction_.NoteEviction(entry, hash);
  RemoveAndCommit(BucketIndex(hash), LinkTo(entry, hash),
                  expired ? &state_.expirations : &state_.evictions);
  return true;
}

uint32_t Shard::PurgeBucket(uint32_t bucket, Deadline now) {
  uint32_t removed = 0;
  uint32_t* link = &buckets_[bucket];
  for (StepLimit limit(region_); *link != 0; limit.Step()) {
    Entry& fields = store_.At(*link);
    // A doomed entry is on a batch's list, and must stay until the batch is settled.
    if (fields.deadline <= now && fields.traits.queue != kDoomed) {
      RemoveAndCommit(bucket, *link, &state_.expirations);
      removed++;
    } else {
      link = &fields.next;
    }
  }
  return removed;
}

}  // namespace shmkit::table
