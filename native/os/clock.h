#pragma once

#include <cstdint>

#include "os/host.h"

namespace shmkit::os {

// Read once, so that the clock stays continuous in a process that is checkpointed and restored.
inline const int64_t kClockOffsetMicros = ReadClockOffsetMicros();

// Microseconds on a clock that every process shares and nobody can step. It is as the host reads
// it, whatever this process's time namespace.
uint64_t NowMicros();

// The same clock, a few timer ticks behind at most. On Linux it is several times cheaper.
uint64_t CoarseMicros();

// More than the coarse clock is ever behind.
constexpr uint64_t kCoarseLagMicros = 100'000;

inline uint64_t CoarseMillis() { return CoarseMicros() / 1000; }

// Whether NowMicros() has reached `deadline`. The coarse clock settles every one that is not close.
inline bool HasPassed(uint64_t deadline) {
  return CoarseMicros() + kCoarseLagMicros >= deadline && NowMicros() >= deadline;
}

}  // namespace shmkit::os
