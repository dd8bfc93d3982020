// Readers who keep a value for as long as its stamp stands.
#include <doctest/doctest.h>

#include <atomic>

#include "support/arena.h"
#include "support/effort.h"
#include "support/ensure.h"
#include "support/random.h"
#include "support/threads.h"
#include "table/validator.h"

namespace shmkit::test {
namespace {

constexpr size_t kWrites = Effort(200'000, 10'000);
constexpr size_t kKeys = 3;

// Version n of a key has the value n and a deadline of its own.
void WriteVersion(Client& client, const std::string& key, uint64_t version, Random& random) {
  const std::string text = std::to_string(version) + std::string(random.Below(3) * 60, ' ');
  const Record record{DatumOf(key), ValueOf(text), kFuture + version};
  if (random.OneIn(50)) client.table.Clear();
  if (random.OneIn(10)) client.Remove(key);
  if (random.OneIn(4)) {
    client.table.Apply({record}, {});
  } else {
    client.table.Put(record, Condition::kAlways);
  }
}

// So that a writer whose check fails does not leave the readers running.
struct SetOnExit {
  ~SetOnExit() { flag = true; }
  std::atomic<bool>& flag;
};

struct Kept {
  std::optional<Sighting> sighting;
  uint64_t version = 0;
};

// Returns whether the kept value was given. `written` is a version whose write has returned.
bool ReadKept(Client& client, const std::string& key, Kept& kept, uint64_t written, bool renews) {
  if (kept.sighting && client.Stands(*kept.sighting)) {
    Ensure(kept.version >= written, "a kept value is not stale");
    Ensure(kept.sighting->deadline == kFuture + kept.version, "a kept value has its own deadline");
    const auto again = renews ? client.Watch(key, Access::kTouch) : std::nullopt;
    Ensure(!again || WritesIn(again->stamp) != WritesIn(kept.sighting->stamp) ||
               again->deadline == kept.sighting->deadline,
           "a stamp is never seen with the deadline of a later entry");
    return true;
  }
  kept.sighting = client.Watch(key);
  if (const auto value = client.Get(key)) {
    kept.version = std::stoull(*value);
  } else {
    Ensure(!kept.sighting || !client.Stands(*kept.sighting), "a removal moves the stamp");
  }
  return false;
}

TEST_CASE("a value kept beside racing writes is never stale") {
  for (const Shape& shape : {ShapeOf(Policy::kRefuse, 2), ShapeOf(Policy::kS3Fifo, 1, kKeys - 1),
                             ShapeOf(Policy::kLru, 1, kKeys - 1)}) {
    const Arena arena(SmallPayload(shape));
    std::array<std::atomic<uint64_t>, kKeys> written{};
    std::atomic<size_t> hits = 0;
    std::atomic<bool> done = false;
    RunThreads(3, [&](size_t thread) {
      Client client(arena.memory(), shape);
      Random random(thread);
      std::array<Kept, kKeys> kept;
      if (thread == 0) {
        const SetOnExit finish{done};
        for (uint64_t version = 1; version <= kWrites; version++) {
          const size_t key = random.Below(kKeys);
          WriteVersion(client, Key(key), version, random);
          written[key] = version;
          // Finds a write that moves no stamp, however seldom the other threads run beside this
          // one.
          ReadKept(client, Key(key), kept[key], version, false);
        }
        return;
      }
      // Goes on for a while after the writer, in case that had the only core.
      for (size_t rounds_left = 100; rounds_left > 0; rounds_left -= done ? 1 : 0) {
        const size_t key = random.Below(kKeys);
        if (ReadKept(client, Key(key), kept[key], written[key], !random.OneIn(4))) hits++;
      }
    });
    CHECK(hits.load() > 0);
    ValidateTable(arena.memory(), shape);
  }
}

TEST_CASE("aging asks for uses again and counts no write") {
  const Shape shape = ShapeOf(Policy::kS3Fifo, 1, 2);
  const Arena arena(size_t{1} << 20);
  Client client(arena.memory(), shape);
  client.Put("hot", "");
  client.Put("cold", "");
  for (int use = 0; use < Eviction::kMaxUses; use++) {
    CHECK(client.Watch("hot", Access::kTouch).value().wants_uses);
  }
  const Sighting full = client.Watch("hot").value();
  CHECK(!full.wants_uses);
  REQUIRE(client.Watch("cold").value().stamp_offset != full.stamp_offset);
  client.Put("new", "");
  const Sighting aged = client.Watch("hot").value();
  CHECK(aged.wants_uses);
  CHECK(aged.stamp != full.stamp);
  CHECK(client.Stands(full));
  CHECK(client.table.Stats().hits == 0);
}

}  // namespace
}  // namespace shmkit::test
