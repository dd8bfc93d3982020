#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

namespace shmkit::os {

struct Expectation {
  const uint32_t* word;
  uint32_t value;
};

// How one thread sleeps on many words, and how others interrupt it. One mutex guards every call.
class Lookout {
 public:
  // It sleeps on this many of the newest words at most, and polls the rest.
  static constexpr size_t kMaxWords = 127;

  // Without `many_words` it makes no system call that an old sandbox may not know.
  static std::unique_ptr<Lookout> Create(bool many_words);
  virtual ~Lookout() = default;

  // Unlocks, sleeps while each word holds its value, and locks again. May return early for no
  // reason. The oldest word is first. Words are read only under the lock, so they may be unmapped
  // during the sleep.
  virtual void Sleep(std::unique_lock<std::mutex>& lock, const std::vector<Expectation>& words) = 0;

  // Unlocks, and ends the sleep if there is one.
  virtual void Interrupt(std::unique_lock<std::mutex>& lock) = 0;

 protected:
  static constexpr uint64_t kPollMicros = 8'000;
  static constexpr uint64_t kIdleMicros = 3'600'000'000;
};

}  // namespace shmkit::os
