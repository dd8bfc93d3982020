#include "os/wait.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <climits>

#include "os/posix/time.h"

namespace shmkit::os {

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

}  // namespace shmkit::os
