#pragma once

#include <algorithm>
#include <cstdint>

#include "os/clock.h"

namespace shmkit::os {

// What is left of a timeout for a lock. Time in which the waiter did not run is not waiting: a
// process that was stopped as a whole must not blame the holder that was stopped with it.
// lib/backend/patience.ts is the same for JavaScript.
class Patience {
 public:
  explicit Patience(uint64_t micros) : left_(micros) {}

  bool IsSpent() const { return left_ == 0; }

  // Calls `sleep(micros)` for at most what is left, and counts little more than it asked for.
  template <typename Sleep>
  void Nap(uint64_t micros, Sleep sleep) {
    constexpr uint64_t kLatenessMicros = 1000;
    if (last_ == 0) last_ = NowMicros();
    micros = std::min(micros, left_);
    sleep(micros);
    const uint64_t now = NowMicros();
    left_ -= std::min({now - last_, micros + kLatenessMicros, left_});
    last_ = now;
  }

 private:
  uint64_t left_;
  uint64_t last_ = 0;
};

}  // namespace shmkit::os
