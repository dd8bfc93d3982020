// A mutex that outlives its holder, with a sequence number for readers who take no lock.
//
// The owner word names its holder. A waiter who can prove that participant gone takes the word
// over, and must repair what the lock guards before using it. If it dies in turn, so does the next.
#pragma once

#include <cstdint>

#include "segment/segment.h"
#include "sync/words.h"

namespace shmkit {

struct LockState {
  ParticipantId owner;  // Zero when free.
  uint32_t sleepers;    // A hint, set by those about to sleep on `owner`.
  uint64_t version;     // Odd from a write's first store until its unlock, through any deaths.
};

enum class Acquisition : uint8_t { kTimedOut, kClean, kTookOver };

class RobustLock {
 public:
  RobustLock(LockState& state, Segment& segment)
      : state_(state), segment_(segment), participant_id_(segment.participant_id()) {}

  // Never waits, and never takes over.
  bool TryAcquire() { return CompareAndSet(state_.owner, 0, participant_id_); }

  Acquisition Acquire(uint64_t timeout_micros) {
    return TryAcquire() ? Acquisition::kClean : AcquireContended(timeout_micros);
  }

  // Call before changing anything that an optimistic reader looks at. Idempotent.
  void BeginWrite() {
    Store(state_.version, Load(state_.version) | 1);
    // A reader that sees any later store must also see the odd version.
    Fence<kRelease>();
  }

  void Release() {
    const uint64_t version = Load(state_.version);
    // Release: a reader that sees the even version sees the whole write.
    if (version % 2 == 1) Store<kRelease>(state_.version, version + 1);
    HandTo(0);
  }

  // Leaves as the dead do, so that the next caller repairs an unfinished write.
  void Abandon() { HandTo(kNobodyAlive); }

  // An optimistic read goes between these two, and counts only if IsUnchanged says so.
  uint64_t BeginRead() const { return Load<kAcquire>(state_.version); }
  bool IsUnchanged(uint64_t version) const {
    // The reads being validated must not drift past the second look at the version.
    Fence<kAcquire>();
    return version % 2 == 0 && Load(state_.version) == version;
  }

  // Spins for about as long as a short write takes, if one is under way.
  void LetWriterFinish() const;

  [[noreturn]] void ThrowTimeout(uint64_t timeout_micros) const;

 private:
  static constexpr ParticipantId kNobodyAlive = ~kLiveBit;

  void HandTo(ParticipantId owner) {
    // A plain store, where an exchange would cost as much as the rest of a short write. The load
    // below may pass it and miss a new sleeper. Sleepers wake unprompted to check for a dead
    // owner, so that costs one short nap.
    Store<kRelease>(state_.owner, owner);
    if (Load(state_.sleepers) != 0) WakeSleepers();
  }

  Acquisition AcquireContended(uint64_t timeout_micros);
  bool Spin();
  void WakeSleepers();

  LockState& state_;
  Segment& segment_;
  ParticipantId participant_id_;
};

}  // namespace shmkit
