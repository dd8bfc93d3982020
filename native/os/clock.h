#pragma once

#include <cstdint>
#include <ctime>

#include "os/host.h"
#include "os/platform.h"

namespace shmkit::os {

// Read once, so that the clock stays continuous in a process that is checkpointed and restored.
inline const int64_t kClockOffsetMicros = ReadClockOffsetMicros();

// As the host reads it, whatever this process's time namespace.
inline uint64_t ReadClock(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<uint64_t>(now.tv_sec) * 1'000'000 + static_cast<uint64_t>(now.tv_nsec) / 1000 -
         static_cast<uint64_t>(kClockOffsetMicros);
}

// Microseconds on a clock that every process shares and nobody can step.
inline uint64_t NowMicros() {
#ifdef __APPLE__
  // Its CLOCK_MONOTONIC is the wall clock less the time of booting. This one is the hardware's.
  return ReadClock(CLOCK_MONOTONIC_RAW);
#else
  return ReadClock(CLOCK_MONOTONIC);
#endif
}

// More than the coarse clock is ever behind.
constexpr uint64_t kCoarseLagMicros = 100'000;

// Milliseconds on the same clock, a few timer ticks behind at most, and several times cheaper.
inline uint64_t CoarseMillis() {
#ifndef SHMKIT_PORTABLE
  return ReadClock(CLOCK_MONOTONIC_COARSE) / 1000;
#else
  return NowMicros() / 1000;
#endif
}

// Whether NowMicros() has reached `deadline`. The coarse clock is several times cheaper and lags
// by a few timer ticks at most, so it settles every deadline that is not close.
inline bool HasPassed(uint64_t deadline) {
#ifndef SHMKIT_PORTABLE
  if (ReadClock(CLOCK_MONOTONIC_COARSE) + kCoarseLagMicros < deadline) return false;
#endif
  return NowMicros() >= deadline;
}

}  // namespace shmkit::os
