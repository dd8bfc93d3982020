#include <doctest/doctest.h>

#include <atomic>

#include "support/arena.h"
#include "support/effort.h"
#include "support/ensure.h"
#include "support/random.h"
#include "support/threads.h"
#include "table/stamped.h"
#include "table/validator.h"

namespace shmkit::test {
namespace {

constexpr size_t kRounds = Effort(300'000, 20'000);

TEST_CASE("readers without the lock see only whole values") {
  for (const Policy policy : {Policy::kRefuse, Policy::kS3Fifo, Policy::kLru}) {
    const Shape shape = ShapeOf(policy);
    const Arena arena(SmallPayload(shape));
    std::atomic<size_t> hits = 0;
    RunThreads(4, [&](size_t thread) {
      Client client(arena.memory(), shape);
      Random random(thread);
      size_t own_hits = 0;
      for (size_t round = 0; round < kRounds; round++) {
        const std::string key = Key(random.Below(random.OneIn(2) ? 2 : 24));
        if (!random.OneIn(thread < 2 ? 2 : 50)) {
          const auto value = client.Get(key);
          Ensure(!value || IsWhole(key, *value), "a value is whole");
          own_hits += value ? 1 : 0;
        } else if (random.OneIn(500)) {
          client.table.Clear();
        } else if (random.OneIn(8)) {
          client.Remove(key);
        } else {
          client.Put(key, Stamped(key, static_cast<uint8_t>(random.Next())));
        }
      }
      hits += own_hits;
    });
    CHECK(hits.load() > kRounds);
    ValidateTable(arena.memory(), shape);
  }
}

TEST_CASE("racing inserts never pass max") {
  for (const uint64_t max : {1, 3, 10}) {
    const Shape shape = ShapeOf(Policy::kS3Fifo, 4, max);
    const Arena arena(SmallPayload(shape));
    RunThreads(4, [&](size_t thread) {
      Client client(arena.memory(), shape);
      for (size_t round = 0; round < kRounds / 8; round++) {
        const std::string key = Key(round * 4 + thread);
        Ensure(client.Put(key, "") == Outcome::kDone, "a cache takes every write");
        if (round % 4 == 0) Ensure(client.table.Size() <= max, "the size is at most `max`");
        if (round % 2 == 0) client.Remove(key);
      }
    });
    CHECK(ValidateTable(arena.memory(), shape).evictions > 0);
  }
}

TEST_CASE("racing increments all count and racing batches are seen whole") {
  const Shape shape = ShapeOf(Policy::kRefuse, 3);
  const Arena arena(SmallPayload(shape));
  constexpr size_t kEach = kRounds / 10;
  RunThreads(4, [&](size_t) {
    Client client(arena.memory(), shape);
    for (size_t round = 0; round < kEach; round++) {
      client.Increment("sum", 1);
      if (round % 2 == 0) {
        client.Apply({{"a", ""}, {"b", ""}, {"c", ""}, {"d", ""}});
      } else {
        client.Apply({}, {"a", "b", "c", "d"});
      }
      Ensure(client.table.Size() % 4 == 1, "a batch is all there or not at all");
    }
  });
  CHECK(ValidateTable(arena.memory(), shape)["sum"].value == TextOf(4.0 * kEach));
}

TEST_CASE("a live holder makes a write time out and lets a read through") {
  const Shape shape = ShapeOf(Policy::kS3Fifo);
  const Arena arena(SmallPayload(shape));
  Client client(arena.memory(), shape, 1000);
  client.Put("key", "old");
  Segment holder(arena.memory());
  Shard shard(holder, shape, Layout(SmallPayload(shape), shape), 0);
  shard.Lock(0);
  CHECK(FailureOf([&] { client.Put("key", "new"); }) == Code::kTimeout);
  CHECK(client.Get("key") == "old");
  shard.BeginClear();
  CHECK(FailureOf([&] { client.Get("key"); }) == Code::kTimeout);
  CHECK(client.table.Stats().size == 1);
  holder.Leave();
  CHECK(client.Get("key") == "old");
}

}  // namespace
}  // namespace shmkit::test
