#include "os/clock.h"

#include "os/windows/win32.h"

namespace shmkit::os {

// The counter is the same in every process, and is the one behind process.hrtime.
uint64_t NowMicros() {
  static const uint64_t frequency = [] {
    LARGE_INTEGER hertz{};
    QueryPerformanceFrequency(&hertz);
    return hertz.QuadPart;
  }();
  LARGE_INTEGER counter{};
  QueryPerformanceCounter(&counter);
  const auto ticks = static_cast<uint64_t>(counter.QuadPart);
  return ticks / frequency * 1'000'000 + ticks % frequency * 1'000'000 / frequency;
}

// The tick count is cheaper, but has another origin and drifts from the counter.
uint64_t CoarseMicros() { return NowMicros(); }

}  // namespace shmkit::os
