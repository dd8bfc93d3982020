#include "os/wait.h"

#include <algorithm>
#include <cerrno>
#include <cstddef>

#include "os/portable/polling.h"

// From <os/os_sync_wait_on_address.h>, which older SDKs lack. Both are null before macOS 14.4.
extern "C" {
__attribute__((weak_import)) int os_sync_wait_on_address_with_timeout(void* address, uint64_t value,
                                                                      size_t size, uint32_t flags,
                                                                      uint32_t clock,
                                                                      uint64_t nanos);
__attribute__((weak_import)) int os_sync_wake_by_address_all(void* address, size_t size,
                                                             uint32_t flags);
}

namespace shmkit::os {
namespace {

constexpr uint32_t kShared = 1;  // OS_SYNC_WAIT_ON_ADDRESS_SHARED, and its twin for waking.
constexpr uint32_t kMachAbsoluteTime = 32;  // OS_CLOCK_MACH_ABSOLUTE_TIME

}  // namespace

bool HasKernelWait() {
  return os_sync_wait_on_address_with_timeout != nullptr && os_sync_wake_by_address_all != nullptr;
}

void WaitWhileEqual(const uint32_t& word, uint32_t expected, uint64_t micros) {
  constexpr uint64_t kLongestMicros = 3'600'000'000;
  constexpr uint64_t kNapAfterErrorMicros = 1000;
  if (!HasKernelWait()) return PollWhileEqual(word, expected, micros);
  if (micros == 0) return;  // The system refuses it.
  const int result = os_sync_wait_on_address_with_timeout(const_cast<uint32_t*>(&word), expected,
                                                          sizeof word, kShared, kMachAbsoluteTime,
                                                          std::min(micros, kLongestMicros) * 1000);
  // The caller comes straight back, and must not spin on an error that lasts.
  if (result < 0 && errno != ETIMEDOUT && errno != EINTR)
    Sleep(std::min(micros, kNapAfterErrorMicros));
}

void WakeAll(const uint32_t& word) {
  if (HasKernelWait())
    os_sync_wake_by_address_all(const_cast<uint32_t*>(&word), sizeof word, kShared);
}

}  // namespace shmkit::os
