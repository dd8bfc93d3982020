#include <doctest/doctest.h>

#include "support/arena.h"
#include "support/ensure.h"
#include "support/random.h"
#include "table/validator.h"

namespace shmkit::test {
namespace {

void Operate(Client& client, Random& random, bool takes_removals) {
  const std::string key = Key(random.Below(60));
  const std::string value(random.Below(random.OneIn(6) ? 1500 : 150), 'v');
  Rows rows;
  switch (random.Below(20)) {
    case 0:
      client.Take(key);
      break;
    case 1:
      client.Increment(key, 1);
      break;
    case 2:
      client.table.Swap(DatumOf(key), ValueOf(value), ValueOf(key));
      break;
    case 3:
      client.table.SetDeadline(DatumOf(key), kPast);
      break;
    case 4:
      client.Apply({{key, value}, {"other", key}},
                   std::vector<std::string>(takes_removals ? 1 : 0, Key(random.Below(60))));
      break;
    case 5:
      client.Scan();
      break;
    case 6:
      client.table.Keys(rows);
      client.table.Stats();
      break;
    case 7:
      random.OneIn(20) ? client.table.Clear() : void(client.table.PurgeExpired());
      break;
    case 8:
    case 9:
    case 10:
      client.Get(key);
      break;
    case 11:
      if (const auto seen = client.Watch(key, random.OneIn(2) ? Access::kTouch : Access::kProbe)) {
        Ensure(seen->stamp_offset + sizeof(Stamp) <= client.table.StampsEnd(),
               "a stamp is in view");
      }
      break;
    default:
      client.Put(key, value);
  }
}

// Random bits seldom pass for a link, so most of these are nearly right.
void Scribble(Region payload, const Shape& shape, Random& random) {
  const Layout layout(payload.size(), shape);
  const auto pick = [&]() -> uint32_t& {
    if (random.OneIn(30)) return payload.At<uint32_t>(random.Below(sizeof(TableState) / 4) * 4);
    // The tallies and the stamps too.
    if (random.OneIn(30)) return payload.At<uint32_t>(random.Below(layout.first_shard / 4) * 4);
    const size_t shard = layout.ShardOffset(static_cast<uint32_t>(random.Below(shape.shards)));
    const size_t span = random.OneIn(3) ? offsetof(ShardState, heap) + 64 : layout.shard_bytes;
    return payload.At<uint32_t>(shard + random.Below(span / 4) * 4);
  };
  uint32_t& word = pick();
  const uint32_t choices[] = {0,
                              UINT32_MAX,
                              static_cast<uint32_t>(random.Next()),
                              word ^ (1U << random.Below(32)),
                              pick(),
                              static_cast<uint32_t>(random.Below(layout.shard_bytes / 8) * 8)};
  word = choices[random.Below(std::size(choices))];
}

TEST_CASE("a scan refuses a damaged length before it makes room for the value") {
  const Shape shape = ShapeOf(Policy::kRefuse);
  const Arena arena(SmallPayload(shape));
  Client client(arena.memory(), shape);
  client.Put("key", "value");
  const size_t shard = Layout(SmallPayload(shape), shape).ShardOffset(0);
  const uint32_t entry = ValidateTable(arena.memory(), shape)["key"].offset;
  arena.payload().At<Entry>(shard + entry).traits.value_bytes = UINT32_MAX;
  Rows rows;
  CHECK(FailureOf([&] { client.table.Scan(0, true, rows); }) == Code::kCorrupt);
  CHECK(rows.bytes() < SmallPayload(shape));
}

// A crash or a sanitizer's report fails this test, and so does a hang, by ctest's time limit.
TEST_CASE("stray writes give CORRUPT or TIMEOUT or wrong answers and nothing worse") {
  size_t corrupt = 0;
  for (const Shape& shape : {ShapeOf(Policy::kRefuse, 2), ShapeOf(Policy::kS3Fifo),
                             ShapeOf(Policy::kLru), ShapeOf(Policy::kS3Fifo, 2, 30)}) {
    Arena arena(SmallPayload(shape));
    const bool takes_removals = shape.policy == Policy::kRefuse;
    Random history(0);
    for (uint64_t seed = 0; seed < 400; seed++) {
      INFO("policy ", static_cast<int>(shape.policy), ", shards ", shape.shards, ", seed ", seed);
      Client client(arena.memory(), shape, 0);
      for (int i = 0; i < 20; i++) Operate(client, history, takes_removals);
      const Image healthy = arena.Copy();
      Random random(seed);
      for (int i = 0, failures = 0; i < 100 && failures < 10; i++) {
        Scribble(arena.payload(), shape, random);
        const auto code = FailureOf([&] { Operate(client, random, takes_removals); });
        Ensure(!code || code == Code::kCorrupt || code == Code::kTimeout, "the error names damage");
        failures += code ? 1 : 0;
        corrupt += code == Code::kCorrupt ? 1 : 0;
      }
      arena.RestoreAfterDeath(healthy);
    }
  }
  CHECK(corrupt > 1000);
}

}  // namespace
}  // namespace shmkit::test
