#include "os/lookout.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>
#include <utility>

#include "os/clock.h"
#include "os/wait.h"

namespace shmkit::os {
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

// False, without having slept, before Linux 5.16 or under an older seccomp profile.
bool WaitWhileAllEqual(const std::vector<Expectation>& expectations, uint64_t micros) {
  std::array<FutexWaiter, Lookout::kMaxWords + 1> waiters;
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

class FutexLookout final : public Lookout {
 public:
  explicit FutexLookout(bool many_words) : many_words_(many_words) {}

  void Sleep(std::unique_lock<std::mutex>& lock, const std::vector<Expectation>& words) override {
    const size_t count = std::min(words.size(), kMaxWords);
    batch_.assign(1, {&interruptions_, interruptions_});
    batch_.insert(batch_.end(), words.end() - static_cast<ptrdiff_t>(count), words.end());
    // A sandbox may kill for the newer system call, so it is made only where it is needed.
    if (many_words_ && count > 1) {
      const uint64_t nap = count < words.size() ? kPollMicros : kIdleMicros;
      doorbell_ = &interruptions_;
      lock.unlock();
      many_words_ = WaitWhileAllEqual(batch_, nap);
    } else {
      // An interruption cannot change a watched word, so one that comes just before the sleep
      // is missed until the next poll.
      const Expectation newest = batch_.back();
      doorbell_ = newest.word;
      lock.unlock();
      WaitWhileEqual(*newest.word, newest.value, count > 0 ? kPollMicros : kIdleMicros);
    }
    lock.lock();
    doorbell_ = nullptr;
  }

  void Interrupt(std::unique_lock<std::mutex>& lock) override {
    // Relaxed: the mutex orders it for the thread, and the wake-up for the kernel.
    __atomic_store_n(&interruptions_, interruptions_ + 1, __ATOMIC_RELAXED);
    const uint32_t* doorbell = std::exchange(doorbell_, nullptr);
    lock.unlock();
    if (doorbell != nullptr) WakeAll(*doorbell);
  }

 private:
  bool many_words_;
  std::vector<Expectation> batch_;
  uint32_t interruptions_ = 0;
  const uint32_t* doorbell_ = nullptr;  // Where a wake-up reaches the thread; null if it is awake.
};

}  // namespace

std::unique_ptr<Lookout> Lookout::Create(bool many_words) {
  return std::make_unique<FutexLookout>(many_words);
}

}  // namespace shmkit::os
