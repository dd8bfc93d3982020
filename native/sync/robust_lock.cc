#include "sync/robust_lock.h"

#include <algorithm>
#include <string>

#include "os/patience.h"
#include "os/wait.h"
#include "sync/haste.h"

namespace shmkit {

bool RobustLock::Spin() {
  // A few microseconds in all: many critical sections, and about the cost of one sleep.
  constexpr int kLongestPause = 64;
  for (int pause = 1; pause <= kLongestPause; pause += pause / 2 + 1) {
    for (int i = 0; i < pause; i++) os::Pause();
    if (Load(state_.owner) == 0 && TryAcquire()) return true;
  }
  return false;
}

Acquisition RobustLock::AcquireContended(uint64_t timeout_micros) {
  // Nobody announces a death, so the longest nap bounds how late one is noticed.
  constexpr uint64_t kFirstNapMicros = 250;
  constexpr uint64_t kLongestNapMicros = 4000;
  os::Patience patience(HasteFlags::Limit(timeout_micros));
  for (uint64_t nap = kFirstNapMicros;; nap = std::min(nap * 2, kLongestNapMicros)) {
    if (Spin()) return Acquisition::kClean;
    const ParticipantId owner = Load(state_.owner);
    if (owner == 0) continue;
    // A dead participant's id never returns to the word, so this cannot evict a live one.
    if (!segment_.IsAlive(owner) && CompareAndSet(state_.owner, owner, participant_id_)) {
      segment_.CountRecovery();
      return Acquisition::kTookOver;
    }
    if (patience.IsSpent()) return Acquisition::kTimedOut;
    Store<kSeqCst>(state_.sleepers, 1);
    patience.Nap(nap, [&](uint64_t micros) { os::WaitWhileEqual(state_.owner, owner, micros); });
  }
}

void RobustLock::LetWriterFinish() const {
  constexpr int kLooks = 8;
  constexpr int kPausesBetweenLooks = 4;  // Each look takes the cache line from the writer.
  for (int look = 0; look < kLooks && Load(state_.version) % 2 == 1; look++) {
    for (int i = 0; i < kPausesBetweenLooks; i++) os::Pause();
  }
}

void RobustLock::WakeSleepers() {
  Store(state_.sleepers, 0);
  os::WakeAll(state_.owner);
}

void RobustLock::ThrowTimeout(uint64_t timeout_micros) const {
  HasteFlags::Lower();
  throw Failure(Code::kTimeout,
                "waited " + std::to_string(timeout_micros / 1000) + " ms for a lock of " +
                    segment_.label() +
                    ", whose holder is alive. Resume or end the process if it is paused (a "
                    "debugger, SIGSTOP), or raise lockTimeout.");
}

}  // namespace shmkit
