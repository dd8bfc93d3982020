// Table::Spend: the rate limiter's token buckets.
#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>

#include "os/clock.h"
#include "support/ensure.h"
#include "support/store_tracer.h"
#include "support/threads.h"
#include "table/crash_scene.h"

namespace shmkit::test {
namespace {

constexpr Shape kShape = ShapeOf(Policy::kRefuse);

// A token takes eleven days, so no test sees one come back.
constexpr uint64_t kTokenMicros = 1'000'000'000'000;
constexpr BucketTerms kTerms{10, kTokenMicros, 2};

struct Limiter {
  Outcome Spend(const std::string& key, double cost) {
    return client.table.Spend(DatumOf(key), cost, kTerms, held);
  }

  Arena arena{SmallPayload(kShape)};
  Client client{arena.memory(), kShape};
  double held = 0;
};

TEST_CASE("a bucket gives all of a cost or none, and a look stores nothing") {
  Limiter limiter;
  CHECK(limiter.Spend("a", 0) == Outcome::kDeclined);
  CHECK(limiter.Spend("a", 11) == Outcome::kDeclined);
  CHECK(limiter.held == 10);
  CHECK(limiter.client.table.Size() == 0);
  CHECK(limiter.Spend("a", 7.5) == Outcome::kDone);
  CHECK(limiter.Spend("a", 3) == Outcome::kDeclined);
  CHECK(limiter.Spend("a", 2.5) == Outcome::kDone);
  CHECK(limiter.held == doctest::Approx(2.5).epsilon(1e-4));
  CHECK(limiter.Spend("b", 10) == Outcome::kDone);
}

TEST_CASE("a bucket's entry expires when it is full again") {
  Limiter limiter;
  const Deadline before = os::NowMicros();
  limiter.Spend("a", 3);
  const Deadline written =
      ValidateTable(limiter.arena.memory(), kShape)["a"].deadline - 3 * kTokenMicros;
  CHECK(written >= before);
  CHECK(written <= os::NowMicros());
}

TEST_CASE("a bucket fills at its rate, and no further than its burst") {
  Limiter limiter;
  const BucketTerms quick{10, 1000, 2};
  const auto spend = [&](double cost) {
    return limiter.client.table.Spend(DatumOf("a"), cost, quick, limiter.held);
  };
  const Deadline before = os::NowMicros();
  spend(10);
  const Deadline after = os::NowMicros();
  for (double least = 0; least < quick.burst;) {
    least = std::min(quick.burst, static_cast<double>(os::NowMicros() - after) / 1000);
    spend(0);
    const double most = std::min(quick.burst, static_cast<double>(os::NowMicros() - before) / 1000);
    Ensure(limiter.held >= least - 1e-9 && limiter.held <= most + 1e-9, "tokens follow the clock");
  }
  CHECK(limiter.held == 10);
}

TEST_CASE("a new bucket takes the place of a full one, and of no other") {
  Limiter limiter;
  limiter.Spend("a", 1);
  limiter.Spend("b", 1);
  CHECK(limiter.Spend("c", 1) == Outcome::kFull);
  CHECK(limiter.Spend("b", 1) == Outcome::kDone);
  limiter.client.table.SetDeadline(DatumOf("a"), kPast);
  CHECK(limiter.Spend("c", 1) == Outcome::kDone);
  CHECK(limiter.Spend("b", 9) == Outcome::kDeclined);
}

TEST_CASE("an entry that holds no number is not a bucket") {
  Limiter limiter;
  limiter.client.Put("a", "text");
  CHECK(limiter.Spend("a", 1) == Outcome::kNotANumber);
  CHECK(limiter.client.Get("a") == "text");
}

TEST_CASE("threads that spend from one bucket get its burst between them") {
  const Arena arena(SmallPayload(kShape));
  constexpr BucketTerms kLarge{20'000, kTokenMicros, 1};
  std::atomic<size_t> allowed = 0;
  RunThreads(4, [&](size_t /*thread*/) {
    Client client(arena.memory(), kShape);
    double held = 0;
    for (int i = 0; i < 10'000; i++) {
      if (client.table.Spend(DatumOf("a"), 1, kLarge, held) == Outcome::kDone) allowed++;
    }
  });
  CHECK(allowed.load() == 20'000);
}

TEST_CASE("death in spending tokens") {
  if (!CanTraceStores()) return;
  CrashScene scene(kShape);
  double held = 0;
  const auto spend = [&] { scene.victim.table.Spend(DatumOf("a"), 3, kTerms, held); };
  scene.DieThroughout(spend);
  CHECK(scene.after["a"].value == TextOf(3));
  scene.DieThroughout(spend);
  CHECK(scene.after["a"].deadline > scene.before["a"].deadline + 2 * kTokenMicros);
}

}  // namespace
}  // namespace shmkit::test
