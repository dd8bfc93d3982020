#include "os/lookout.h"

#include <chrono>
#include <condition_variable>
#include <utility>

#include "os/portable/polling.h"

namespace shmkit::os {
namespace {

// Polls every word. Where the kernel can, it spends each nap on the newest, which ends it early.
class PollingLookout final : public Lookout {
 public:
  void Sleep(std::unique_lock<std::mutex>& lock, const std::vector<Expectation>& words) override {
    if (std::exchange(is_interrupted_, false)) backoff_ = {};
    const uint64_t nap = words.empty() ? kIdleMicros : backoff_.NextMicros();
    if (words.empty() || !HasKernelWait()) {
      interrupted_.wait_for(lock, std::chrono::microseconds(nap),
                            [this] { return is_interrupted_; });
      return;
    }
    const Expectation newest = words.back();
    doorbell_ = newest.word;
    lock.unlock();
    WaitWhileEqual(*newest.word, newest.value, nap);
    lock.lock();
    doorbell_ = nullptr;
  }

  void Interrupt(std::unique_lock<std::mutex>& lock) override {
    is_interrupted_ = true;
    const uint32_t* doorbell = std::exchange(doorbell_, nullptr);
    lock.unlock();
    if (doorbell != nullptr) WakeAll(*doorbell);
    interrupted_.notify_one();
  }

 private:
  Backoff backoff_;
  bool is_interrupted_ = false;
  std::condition_variable interrupted_;
  const uint32_t* doorbell_ = nullptr;  // The word that the kernel has the thread asleep on.
};

}  // namespace

std::unique_ptr<Lookout> Lookout::Create(bool /*many_words*/) {
  return std::make_unique<PollingLookout>();
}

}  // namespace shmkit::os
