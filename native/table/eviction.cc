#include "table/eviction.h"

#include "os/clock.h"

namespace shmkit::table {
namespace {

// A ghost is | fingerprint: 12 | time: 20 |, in a slot that the next key to hash there overwrites.
// Ghosts are only hints, so they are not journaled.
constexpr uint32_t kTimeBits = 20;
constexpr uint32_t kTimeMask = (1U << kTimeBits) - 1;

}  // namespace

Eviction::Eviction(Policy policy, Region region, const Layout& layout, Journal& journal)
    : policy_(policy),
      region_(region),
      state_(region.At<ShardState>(0)),
      journal_(journal),
      ghosts_(&region.At<uint32_t>(layout.ghosts)),
      ghost_count_(layout.ghost_count) {
  // Coarsen the time until it wraps far more slowly than slots are overwritten.
  while (ghost_count_ >> ghost_clock_shift_ > kTimeMask / 16) ghost_clock_shift_++;
}

void Eviction::Admit(uint32_t entry, uint64_t hash) {
  if (policy_ == Policy::kRefuse) return;
  Append(entry, policy_ == Policy::kLru || TakeGhost(hash) ? kMainQueue : kSmallQueue, 0);
}

void Eviction::Succeed(uint32_t old_entry, uint32_t entry) {
  if (policy_ == Policy::kRefuse) return;
  const Traits old = At(old_entry).traits;
  Forget(old_entry);
  Append(entry, static_cast<Queue>(old.queue), old.uses);
  Use(entry);
}

void Eviction::Forget(uint32_t entry) {
  if (policy_ == Policy::kRefuse) return;
  const Entry& fields = At(entry);
  QueueState& queue = QueueOf(fields.traits);
  journal_.Save(&queue, sizeof queue);
  queue.count--;
  if (fields.older != 0) {
    journal_.Set(At(fields.older).newer, fields.newer);
  } else {
    queue.oldest = fields.newer;
  }
  if (fields.newer != 0) {
    journal_.Set(At(fields.newer).older, fields.older);
  } else {
    queue.newest = fields.older;
  }
}

void Eviction::Append(uint32_t entry, Queue queue, uint8_t uses) {
  Entry& fields = At(entry);
  Traits traits = Load(fields.traits);
  if (traits.queue != queue || traits.uses != uses) {
    traits.queue = queue & 3U;
    traits.uses = uses & 3U;
    journal_.Set(fields.traits, traits);
  }
  QueueState& list = QueueOf(traits);
  journal_.Save(&fields.older, sizeof fields.older + sizeof fields.newer);
  fields.older = list.newest;
  fields.newer = 0;
  journal_.Save(&list, sizeof list);
  if (list.newest != 0) {
    journal_.Set(At(list.newest).newer, entry);
  } else {
    list.oldest = entry;
  }
  list.newest = entry;
  list.count++;
}

void Eviction::Requeue(uint32_t entry, uint8_t uses) {
  Forget(entry);
  Append(entry, kMainQueue, uses);
}

uint32_t Eviction::NextInLine() const {
  const QueueState& small = state_.queues[kSmallQueue];
  const QueueState& main = state_.queues[kMainQueue];
  const bool from_small = small.count != 0 && uint64_t{small.count} * 9 >= main.count;
  const uint32_t entry = from_small ? small.oldest : main.oldest;
  if (entry == 0) ThrowCorrupt("the eviction queues have lost their entries");
  return entry;
}

bool Eviction::HasEarnedLap(uint32_t entry) const {
  const Entry& fields = At(entry);
  return fields.traits.uses != 0 && (fields.deadline == kNever || !os::HasPassed(fields.deadline));
}

void Eviction::GiveLap(uint32_t entry) {
  const Traits traits = At(entry).traits;
  Requeue(entry, traits.queue == kSmallQueue ? 0 : static_cast<uint8_t>(traits.uses - 1));
  journal_.Commit();
}

uint32_t& Eviction::GhostSlot(uint64_t hash) const {
  return ghosts_[Spread(static_cast<uint32_t>(hash), ghost_count_)];
}

// The fingerprint takes bits that choose neither the shard nor the slot.
uint32_t Eviction::GhostOf(uint64_t hash) const {
  return static_cast<uint32_t>(hash >> 32) << kTimeBits |
         ((state_.ghost_clock >> ghost_clock_shift_) & kTimeMask);
}

void Eviction::NoteEviction(uint32_t entry, uint64_t hash) {
  if (policy_ != Policy::kS3Fifo || At(entry).traits.queue != kSmallQueue) return;
  state_.ghost_clock++;
  GhostSlot(hash) = GhostOf(hash);
}

bool Eviction::TakeGhost(uint64_t hash) {
  uint32_t& slot = GhostSlot(hash);
  const uint32_t now = GhostOf(hash);
  if (slot == 0 || (slot ^ now) >> kTimeBits != 0) return false;
  // A ghost lasts until there are as many newer ones as the main queue has room for.
  const uint64_t age = uint64_t{(now - slot) & kTimeMask} << ghost_clock_shift_;
  slot = 0;
  return age * 10 <= uint64_t{state_.count} * 9;
}

}  // namespace shmkit::table
