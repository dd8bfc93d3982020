#include "os/wait.h"

#include <doctest/doctest.h>

#include "os/backoff.h"
#include "os/clock.h"
#include "support/threads.h"
#include "sync/words.h"

namespace shmkit::test {
namespace {

constexpr uint64_t kPatientMicros = 20'000'000;

TEST_CASE("wait: a sleeper stays until its time is up, or the word changes") {
  uint32_t word = 1;
  const uint64_t start = os::NowMicros();
  os::WaitWhileEqual(word, 1, 10'000);
  CHECK(os::NowMicros() - start >= 10'000);
  os::WaitWhileEqual(word, 0, kPatientMicros);
  RunThreads(2, [&](size_t me) {
    if (me == 0) return os::WaitWhileEqual(word, 1, kPatientMicros);
    os::Sleep(10'000);
    Store(word, 2);
    os::WakeAll(word);
  });
  CHECK(os::NowMicros() - start < kPatientMicros);
}

TEST_CASE("backoff: naps double from 50 microseconds, and stop at 4 ms") {
  os::Backoff backoff;
  for (const uint64_t nap : {50, 100, 200, 400, 800, 1600, 3200, 4000, 4000}) {
    CHECK(backoff.NextMicros() == nap);
  }
}

}  // namespace
}  // namespace shmkit::test
