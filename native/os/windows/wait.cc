#include "os/wait.h"

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "os/lookout.h"
#include "os/windows/bell.h"
#include "os/windows/win32.h"

namespace shmkit::os {
namespace {

bool Holds(const uint32_t& word, uint32_t expected) {
  return __atomic_load_n(&word, __ATOMIC_SEQ_CST) == expected;
}

class BellLookout final : public Lookout {
 public:
  void Sleep(std::unique_lock<std::mutex>& lock, const std::vector<Expectation>& words) override {
    const size_t count = std::min(words.size(), kMaxWords);
    bool must_poll = count < words.size() || !bell_.CanRing();
    bool has_changed = false;
    for (size_t i = words.size() - count; i < words.size(); i++) {
      must_poll |= !bell_.Post(*words[i].word);
      has_changed |= !Holds(*words[i].word, words[i].value);
    }
    lock.unlock();
    if (!has_changed) bell_.Wait(must_poll ? kPollMicros : kIdleMicros);
    bell_.Withdraw();
    lock.lock();
  }

  void Interrupt(std::unique_lock<std::mutex>& lock) override {
    lock.unlock();
    bell_.Ring();
  }

 private:
  Bell bell_;
};

}  // namespace

std::unique_ptr<Lookout> Lookout::Create(bool /*many_words*/) {
  return std::make_unique<BellLookout>();
}

void WaitWhileEqual(const uint32_t& word, uint32_t expected, uint64_t micros) {
  constexpr uint64_t kPollMicros = 1000;
  thread_local Bell bell;
  if (!bell.Post(word)) micros = std::min(micros, kPollMicros);
  if (Holds(word, expected)) bell.Wait(micros);
  bell.Withdraw();
}

void WakeAll(const uint32_t& word) { Bell::RingAllFor(word); }

// With a timer of its own, since a thread's last destructors sleep too.
void Sleep(uint64_t micros) { WaitFor(Descriptor(-1), CreatePreciseTimer(), micros); }

void Yield() { SwitchToThread(); }

}  // namespace shmkit::os
