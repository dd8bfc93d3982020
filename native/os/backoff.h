#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

namespace shmkit::os {

// The naps of a thread that polls. They double, so that a short wait ends promptly and a long one
// costs little.
class Backoff {
 public:
  uint64_t NextMicros() { return std::exchange(nap_, std::min(nap_ * 2, kLongestNapMicros)); }

 private:
  static constexpr uint64_t kFirstNapMicros = 50;
  static constexpr uint64_t kLongestNapMicros = 4000;

  uint64_t nap_ = kFirstNapMicros;
};

}  // namespace shmkit::os
