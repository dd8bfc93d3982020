#include "os/clock.h"

#include "os/posix/time.h"

namespace shmkit::os {

uint64_t NowMicros() { return ReadClock(CLOCK_MONOTONIC); }

uint64_t CoarseMicros() { return NowMicros(); }

}  // namespace shmkit::os
