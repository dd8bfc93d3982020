#pragma once

#include <cstdint>
#include <ctime>

#include "os/clock.h"

namespace shmkit::os {

inline uint64_t ReadClock(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<uint64_t>(now.tv_sec) * 1'000'000 + static_cast<uint64_t>(now.tv_nsec) / 1000 -
         static_cast<uint64_t>(kClockOffsetMicros);
}

inline timespec ToTimespec(uint64_t micros) {
  return {static_cast<time_t>(micros / 1'000'000), static_cast<long>(micros % 1'000'000 * 1000)};
}

}  // namespace shmkit::os
