#include "os/wait_any.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>

#include "os/clock.h"
#include "os/platform.h"

namespace shmkit::os {

#ifdef SHMKIT_PORTABLE

bool WaitWhileAllEqual(const std::vector<Expectation>& /*expectations*/, uint64_t /*micros*/) {
  return false;
}

#else

namespace {

// futex_waitv(2), spelled out so that a build on older kernel headers can use it too.
constexpr long kFutexWaitv = 449;
constexpr uint32_t kFutex32 = 2;
struct FutexWaiter {
  uint64_t value;
  uint64_t address;
  uint32_t flags;
  uint32_t reserved;
};
struct KernelTime {
  uint64_t seconds;
  uint64_t nanos;
};

}  // namespace

bool WaitWhileAllEqual(const std::vector<Expectation>& expectations, uint64_t micros) {
  std::array<FutexWaiter, kMaxWaitWords> waiters;
  const size_t count = std::min(expectations.size(), waiters.size());
  for (size_t i = 0; i < count; i++) {
    const auto address = reinterpret_cast<uintptr_t>(expectations[i].word);
    waiters[i] = {expectations[i].value, address, kFutex32, 0};
  }
  // The kernel takes a deadline on the clock of this process's time namespace.
  const uint64_t end = NowMicros() + static_cast<uint64_t>(kClockOffsetMicros) + micros;
  const KernelTime deadline{end / 1'000'000, end % 1'000'000 * 1000};
  if (syscall(kFutexWaitv, waiters.data(), count, 0, &deadline, CLOCK_MONOTONIC) >= 0) return true;
  return errno == EAGAIN || errno == ETIMEDOUT || errno == EINTR || errno == EFAULT;
}

#endif

}  // namespace shmkit::os
