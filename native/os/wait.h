#pragma once

#include <cstdint>

namespace shmkit::os {

// Sleeps for at most `micros` if `word` holds `expected`. May return early for no reason.
// Outside Linux it may read the word itself, so the word must stay mapped until it returns.
void WaitWhileEqual(const uint32_t& word, uint32_t expected, uint64_t micros);

// Wakes every thread, in any process, that sleeps on `word`. Those that poll need no waking.
void WakeAll(const uint32_t& word);

void Sleep(uint64_t micros);

// Lets another thread have this processor, if one wants it.
void Yield();

// One step of a spin loop.
inline void Pause() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("isb");
#endif
}

}  // namespace shmkit::os
