#include "os/clock.h"

#include "os/posix/time.h"

namespace shmkit::os {

// CLOCK_MONOTONIC here is the wall clock less the time of booting. This one is the hardware's.
uint64_t NowMicros() { return ReadClock(CLOCK_MONOTONIC_RAW); }

uint64_t CoarseMicros() { return NowMicros(); }

}  // namespace shmkit::os
