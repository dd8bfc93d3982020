#include "os/wait.h"

#include "os/portable/polling.h"

namespace shmkit::os {

bool HasKernelWait() { return false; }

void WaitWhileEqual(const uint32_t& word, uint32_t expected, uint64_t micros) {
  PollWhileEqual(word, expected, micros);
}

void WakeAll(const uint32_t& /*word*/) {}

}  // namespace shmkit::os
