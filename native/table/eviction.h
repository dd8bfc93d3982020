// Decides which entry of a shard goes next.
//
// LRU is one queue, reordered on every use. S3-FIFO (Yang and others, 2023) reorders nothing on a
// hit, so a hit needs no lock. New keys wait in a small queue, a tenth of the entries. Those used
// there move to the main queue, which gives each entry another lap for each use, up to three. The
// rest leave a ghost, and a key that returns while its ghost lasts goes straight to the main queue.
#pragma once

#include <cstdint>

#include "sync/journal.h"
#include "table/layout.h"

namespace shmkit::table {

class Eviction {
 public:
  static constexpr uint8_t kMaxUses = 3;

  Eviction(Policy policy, Region region, const Layout& layout, Journal& journal);

  // These three are part of the caller's transaction. Under Policy::kRefuse they do nothing.
  void Admit(uint32_t entry, uint64_t hash);
  void Succeed(uint32_t old_entry, uint32_t entry);
  void Forget(uint32_t entry);

  // Also part of the caller's transaction. Under S3-FIFO it is one store, and needs no commit.
  void Use(uint32_t entry) {
    if (policy_ == Policy::kS3Fifo) {
      CountUse(At(entry));
    } else if (policy_ == Policy::kLru && state_.queues[kMainQueue].newest != entry) {
      Requeue(entry, 0);
    }
  }

  // Returns the entry to evict, from a shard that has some. Commits as it reorders the queues.
  // Calls aged(entry) before it lowers a count of uses that was full.
  template <typename Aged>
  uint32_t ChooseVictim(Aged aged) {
    // Bounds the pause of one eviction when every entry is in use.
    constexpr int kMostLaps = 1024;
    for (int laps = 0;; laps++) {
      const uint32_t entry = NextInLine();
      if (laps == kMostLaps || !HasEarnedLap(entry)) return entry;
      if (At(entry).traits.uses == kMaxUses) aged(entry);
      GiveLap(entry);
    }
  }

  // Call before the victim is removed.
  void NoteEviction(uint32_t entry, uint64_t hash);

 private:
  Entry& At(uint32_t entry) const { return region_.At<Entry>(entry); }

  static void CountUse(Entry& entry) {
    Traits traits = Load(entry.traits);
    if (traits.uses == kMaxUses) return;
    traits.uses++;
    Store(entry.traits, traits);
  }

  QueueState& QueueOf(Traits traits) const { return state_.queues[traits.queue % 2]; }
  void Append(uint32_t entry, Queue queue, uint8_t uses);
  void Requeue(uint32_t entry, uint8_t uses);
  uint32_t NextInLine() const;
  bool HasEarnedLap(uint32_t entry) const;
  void GiveLap(uint32_t entry);

  uint32_t& GhostSlot(uint64_t hash) const;
  uint32_t GhostOf(uint64_t hash) const;
  bool TakeGhost(uint64_t hash);

  Policy policy_;
  Region region_;
  ShardState& state_;
  Journal& journal_;
  uint32_t* ghosts_;
  uint32_t ghost_count_;
  uint32_t ghost_clock_shift_ = 0;
};

}  // namespace shmkit::table
