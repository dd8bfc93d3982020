#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace shmkit::os {

struct Expectation {
  const uint32_t* word;
  uint32_t value;
};

constexpr size_t kMaxWaitWords = 128;

// Sleeps for at most `micros` while each of up to kMaxWaitWords words holds its value. May return
// early for no reason, and the words may be unmapped meanwhile. Returns false, without having
// slept, where the system cannot do this: on the portable path, on Linux before 5.16, or under an
// older seccomp profile.
bool WaitWhileAllEqual(const std::vector<Expectation>& expectations, uint64_t micros);

}  // namespace shmkit::os
