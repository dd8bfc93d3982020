// A shard's part of an all-or-nothing batch. Only tables that do not evict take batches, so an
// entry's queue fields are free to link the doomed list.
//
// Stamps move at staging. Once the batch is committed, one shard may be settled and read while a
// dead writer's other shards still wait, and no thread may answer for those from what it kept.
#include "table/shard.h"

namespace shmkit::table {

void Shard::OpenBatch(uint32_t batch) {
  BeginWrite();
  journal_.Set(state_.unfinished.batch, batch);
  journal_.Commit();
}

bool Shard::StagePut(const Record& record, uint64_t hash) {
  BeginChange(BucketIndex(hash));
  const uint32_t entry = CreateByPurging(record);
  if (entry == 0) return false;
  store_.Stage(entry);
  journal_.Commit();
  return true;
}

void Shard::StageRemoval(const HashedKey& key) {
  const uint32_t entry = LinkTo(key.datum, key.hash);
  if (entry == 0) return;
  Entry& fields = store_.At(entry);
  Traits traits = fields.traits;
  if (traits.queue == kDoomed) return;
  BeginChange(BucketIndex(key.hash));
  traits.queue = kDoomed;
  journal_.Set(fields.traits, traits);
  journal_.Set(fields.older, state_.unfinished.doomed);
  journal_.Set(state_.unfinished.doomed, entry);
  journal_.Commit();
}

// Each step takes one entry off a list and commits, so a successor can go on from any of them.
void Shard::SettleBatch() {
  Unfinished& unfinished = state_.unfinished;
  const bool committed = unfinished.batch != 0 && unfinished.batch == Load(table_.last_batch);
  StepLimit limit(region_);
  for (; unfinished.doomed != 0; limit.Step()) {
    const uint32_t entry = unfinished.doomed;
    Entry& fields = store_.At(entry);
    journal_.Set(unfinished.doomed, fields.older);
    if (committed) {
      Remove(entry, HashOf(entry));
    } else {
      Traits traits = fields.traits;
      traits.queue = kMainQueue;
      journal_.Set(fields.traits, traits);
      journal_.Commit();
    }
  }
  for (; unfinished.staged != 0; limit.Step()) {
    const uint32_t entry = store_.Unstage();
    if (committed) {
      InstallAndCommit(entry, HashOf(entry));
    } else {
      store_.DestroyAndCommit(entry);
    }
  }
  journal_.Set(unfinished.batch, 0);
  journal_.Commit();
}

}  // namespace shmkit::table
