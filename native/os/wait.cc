#include "os/wait.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <ctime>

#include "os/backoff.h"
#include "os/clock.h"
#include "os/platform.h"

#ifndef SHMKIT_PORTABLE
#include <sys/syscall.h>
#endif

namespace shmkit::os {
namespace {

timespec ToTimespec(uint64_t micros) {
  return {static_cast<time_t>(micros / 1'000'000), static_cast<long>(micros % 1'000'000 * 1000)};
}

}  // namespace

#ifdef SHMKIT_PORTABLE

void WaitWhileEqual(const uint32_t& word, uint32_t expected, uint64_t micros) {
  const uint64_t start = NowMicros();
  Backoff backoff;
  // Relaxed: the caller checks its condition again, with an ordering of its own.
  while (__atomic_load_n(&word, __ATOMIC_RELAXED) == expected) {
    const uint64_t waited = NowMicros() - start;
    if (waited >= micros) return;
    Sleep(std::min(backoff.NextMicros(), micros - waited));
  }
}

void WakeAll(const uint32_t& /*word*/) {}

#else

// From <linux/futex.h>, which a musl toolchain does not come with.
constexpr int kFutexWait = 0;
constexpr int kFutexWake = 1;

void WaitWhileEqual(const uint32_t& word, uint32_t expected, uint64_t micros) {
  const timespec timeout = ToTimespec(micros);
  syscall(SYS_futex, &word, kFutexWait, expected, &timeout, nullptr, 0);
}

void WakeAll(const uint32_t& word) {
  syscall(SYS_futex, &word, kFutexWake, INT_MAX, nullptr, nullptr, 0);
}

#endif

void Sleep(uint64_t micros) {
  const timespec duration = ToTimespec(micros);
  nanosleep(&duration, nullptr);
}

void Yield() { sched_yield(); }

}  // namespace shmkit::os
