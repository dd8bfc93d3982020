#pragma once

#include <algorithm>
#include <cstdint>

#include "os/backoff.h"
#include "os/clock.h"
#include "os/wait.h"

namespace shmkit::os {

// Whether WaitWhileEqual sleeps in the kernel, which can be woken and answers an unmapped word with
// an error. Otherwise it polls.
bool HasKernelWait();

inline void PollWhileEqual(const uint32_t& word, uint32_t expected, uint64_t micros) {
  const uint64_t start = NowMicros();
  Backoff backoff;
  // Relaxed: the caller checks its condition again, with an ordering of its own.
  while (__atomic_load_n(&word, __ATOMIC_RELAXED) == expected) {
    const uint64_t waited = NowMicros() - start;
    if (waited >= micros) return;
    Sleep(std::min(backoff.NextMicros(), micros - waited));
  }
}

}  // namespace shmkit::os
