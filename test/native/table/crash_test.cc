// A death at every store of each kind of write. The checks after each one show that the write took
// the path that its test is named for.
#include <doctest/doctest.h>

#include <set>

#include "support/ensure.h"
#include "support/random.h"
#include "support/store_tracer.h"
#include "table/crash_scene.h"

namespace shmkit::test {
namespace {

std::string Bytes(size_t size, uint64_t seed = 0) {
  return Random(size + (seed << 32)).Bytes(size);
}

void PutKeys(Client& client, size_t count, size_t value_bytes = 100) {
  for (size_t i = 0; i < count; i++) {
    Ensure(client.Put(Key(i), Bytes(value_bytes, i + 1)) == Outcome::kDone, "the keys fit");
  }
}

// Stops when a map is full, or a cache has begun to evict. Returns how many keys were stored.
size_t Fill(Client& client, size_t value_bytes = 200) {
  size_t count = 0;
  while (client.table.Stats().evictions == 0 &&
         client.Put(Key(count), Bytes(value_bytes, count + 1)) == Outcome::kDone) {
    count++;
  }
  return count;
}

// Leaves much room, all of it in small blocks.
void Fragment(Client& client) {
  const size_t count = Fill(client);
  for (size_t i = 0; i < count; i += 2) client.Remove(Key(i));
}

using Script = void (*)(CrashScene&, Client&);

void Play(const Shape& shape, Script script) {
  if (!CanTraceStores()) return;
  INFO("policy ", static_cast<int>(shape.policy));
  CrashScene scene(shape);
  script(scene, scene.victim);
}

void PlayUnderEachPolicy(Script script) {
  for (const Policy policy : {Policy::kRefuse, Policy::kS3Fifo, Policy::kLru}) {
    Play(ShapeOf(policy), script);
  }
}

size_t ShardsIn(const Census& census) {
  std::set<uint32_t> shards;
  for (const auto& entry : census.entries) shards.insert(entry.second.shard);
  return shards.size();
}

TEST_CASE("death in the first use of a zeroed table") {
  PlayUnderEachPolicy([](CrashScene& s, Client& client) {
    s.DieThroughout([&] { client.Put("new", "value"); });
    CHECK(s.after["new"].value == "value");
  });
}

TEST_CASE("death in an insert") {
  PlayUnderEachPolicy([](CrashScene& s, Client& client) {
    PutKeys(client, 12);
    for (const size_t i : {2, 5, 8}) client.Remove(Key(i));
    const uint32_t hole = s.Survey()[Key(9)].offset;
    s.DieThroughout([&] { client.Put("same", Bytes(100), kFuture); });
    CHECK_MESSAGE(s.after["same"].offset > hole, "takes a whole free block");
    s.DieThroughout([&] { client.Put("less", Bytes(20)); });
    CHECK_MESSAGE(s.after["less"].offset > hole, "moves the rest of one to another list");
    s.DieThroughout([&] { client.Put("more", Bytes(130)); });
    CHECK_MESSAGE(s.after["more"].offset < hole, "takes the end of the large block");
  });
}

TEST_CASE("death in an overwrite in place") {
  PlayUnderEachPolicy([](CrashScene& s, Client& client) {
    PutKeys(client, 5);
    s.DieThroughout([&] { client.Put(Key(2), Bytes(92), kFuture); });
    CHECK(s.after[Key(2)].offset == s.before[Key(2)].offset);
    CHECK(s.after[Key(2)].value == Bytes(92));
    s.DieThroughout([&] { client.Put(Key(2), Bytes(100)); });
    CHECK(s.after[Key(2)].offset == s.before[Key(2)].offset);
  });
}

TEST_CASE("death in an overwrite by a new block") {
  PlayUnderEachPolicy([](CrashScene& s, Client& client) {
    PutKeys(client, 8);
    for (const size_t i : {2, 4}) client.Remove(Key(i));
    s.DieThroughout([&] { client.Put(Key(3), Bytes(300)); });
    CHECK(s.after[Key(3)].offset != s.before[Key(3)].offset);
    CHECK(s.after[Key(3)].value == Bytes(300));
  });
}

TEST_CASE("death in the life of a split value") {
  PlayUnderEachPolicy([](CrashScene& s, Client& client) {
    Fragment(client);
    s.DieThroughout([&] { client.Put("split", Bytes(600)); });
    CHECK(s.after["split"].extents >= 2);
    s.DieThroughout([&] { client.Put("split", Bytes(600, 1)); });
    CHECK(s.after["split"].offset == s.before["split"].offset);
    CHECK(s.after["split"].value == Bytes(600, 1));
    s.DieThroughout([&] { client.Put("split", Bytes(700)); });
    CHECK(s.after["split"].offset != s.before["split"].offset);
    CHECK(s.after["split"].extents >= 2);
    s.DieThroughout([&] { client.Remove("split"); });
    CHECK(!s.after.Has("split"));
  });
}

TEST_CASE("death in a remove or a take") {
  PlayUnderEachPolicy([](CrashScene& s, Client& client) {
    PutKeys(client, 9);
    // Blocks lie in the order of their keys. These have no free neighbour, each one, and both.
    for (const size_t i : {3, 4, 2}) s.DieThroughout([&] { client.Remove(Key(i)); });
    client.Remove(Key(6));
    s.DieThroughout([&] { client.Take(Key(5)); });
    CHECK(s.after.size() == 4);
  });
}

TEST_CASE("death in an increment or a swap") {
  PlayUnderEachPolicy([](CrashScene& s, Client& client) {
    client.Put("word", "old", kFuture);
    s.DieThroughout([&] { client.Increment("sum", 2); });
    s.DieThroughout([&] { client.Increment("sum", 0.5); });
    CHECK(s.after["sum"].value == TextOf(2.5));
    s.DieThroughout([&] { client.table.Swap(DatumOf("word"), ValueOf("old"), ValueOf("new")); });
    CHECK(s.after["word"].value == "new");
    CHECK(s.after["word"].deadline == kFuture);
  });
}

TEST_CASE("death in setting a deadline or in expiry") {
  PlayUnderEachPolicy([](CrashScene& s, Client& client) {
    PutKeys(client, 6);
    s.DieThroughout([&] { client.table.SetDeadline(DatumOf(Key(1)), kPast); });
    CHECK(s.after[Key(1)].deadline == kPast);
    s.DieThroughout([&] { client.Get(Key(1)); });
    CHECK(s.after.expirations == 1);
    for (const size_t i : {2, 4}) client.table.SetDeadline(DatumOf(Key(i)), kPast);
    s.DieThroughout([&] { client.table.PurgeExpired(); });
    CHECK(s.after.expirations == 3);
  });
}

TEST_CASE("death in a full map") {
  Play(ShapeOf(Policy::kRefuse), [](CrashScene& s, Client& client) {
    Fill(client);
    for (size_t i = 100; client.Put(Key(i), "") == Outcome::kDone;) i++;
    s.DieThroughout([&] { client.Put(Key(9), Bytes(40)); });
    CHECK_MESSAGE(s.after[Key(9)].offset == s.before[Key(9)].offset, "keeps too large a block");
    CHECK(s.after[Key(9)].value == Bytes(40));
    for (const size_t i : {3, 4}) client.table.SetDeadline(DatumOf(Key(i)), kPast);
    s.DieThroughout([&] { client.Put("new", Bytes(400)); });
    CHECK_MESSAGE(s.after.expirations == 2, "purges for room");
    CHECK(s.after.Has("new"));
  });
}

TEST_CASE("death in evictions under S3-FIFO") {
  Play(ShapeOf(Policy::kS3Fifo), [](CrashScene& s, Client& client) {
    Fill(client);
    for (const size_t i : {1, 2}) client.Get(Key(i));
    s.DieThroughout([&] { client.Put("new", Bytes(500)); });
    CHECK(s.after.evictions >= s.before.evictions + 2);
    CHECK_MESSAGE(int{s.after[Key(1)].traits.queue} == kMainQueue, "promotes what was used");
    REQUIRE(!s.after.Has(Key(3)));
    s.DieThroughout([&] { client.Put(Key(3), Bytes(200)); });
    CHECK_MESSAGE(int{s.after[Key(3)].traits.queue} == kMainQueue, "finds its ghost");
  });
  Play(ShapeOf(Policy::kS3Fifo, 1, 4), [](CrashScene& s, Client& client) {
    PutKeys(client, 4);
    for (size_t i = 0; i < 4; i++) client.Get(Key(i));
    client.Put("first", "");
    for (const std::string& key : {Key(1), std::string("first")}) client.Get(key);
    s.DieThroughout([&] { client.Put("second", ""); });
    CHECK_MESSAGE(s.after.Has(Key(1)), "gives a used entry of the main queue another lap");
    CHECK(!s.after.Has(Key(2)));
  });
}

TEST_CASE("death in a get or in evictions under LRU") {
  Play(ShapeOf(Policy::kLru), [](CrashScene& s, Client& client) {
    Fill(client);
    s.DieThroughout([&] { client.Get(Key(2)); });
    CHECK((s.after[Key(2)].newest && !s.before[Key(2)].newest));
    s.DieThroughout([&] { client.Put("new", Bytes(500)); });
    CHECK(s.after.evictions >= s.before.evictions + 2);
    CHECK((s.after.Has(Key(2)) && !s.after.Has(Key(1))));
  });
}

TEST_CASE("death in counting a use") {
  Play(ShapeOf(Policy::kS3Fifo), [](CrashScene& s, Client& client) {
    PutKeys(client, 3);
    s.DieThroughout([&] { client.Get(Key(1)); });
    CHECK(int{s.after[Key(1)].traits.uses} == 1);
  });
}

TEST_CASE("death in aging an entry whose count of uses is full") {
  Play(ShapeOf(Policy::kS3Fifo, 1, 4), [](CrashScene& s, Client& client) {
    PutKeys(client, 4);
    for (int use = 0; use < Eviction::kMaxUses; use++) client.Get(Key(0));
    s.DieThroughout([&] { client.Put("new", ""); });
    CHECK(int{s.before[Key(0)].traits.uses} == Eviction::kMaxUses);
    CHECK(int{s.after[Key(0)].traits.uses} == 0);
  });
}

TEST_CASE("death in keeping to max across shards") {
  Play(ShapeOf(Policy::kLru, 2, 4), [](CrashScene& s, Client& client) {
    std::array<std::vector<std::string>, 2> keys;
    for (size_t i = 0; keys[0].size() < 5 || keys[1].empty(); i++) {
      client.Put(Key(i), "");
      keys[s.Survey()[Key(i)].shard].push_back(Key(i));
      client.Remove(Key(i));
    }
    for (size_t i = 0; i < 3; i++) client.Put(keys[0][i], "");
    s.DieThroughout([&] { client.Put(keys[0][3], "claims the last place"); });
    CHECK(s.after.evictions == 0);
    s.DieThroughout([&] { client.Put(keys[0][4], "evicts from its own shard"); });
    CHECK(s.after.evictions == 1);
    s.DieThroughout([&] { client.Put(keys[1][0], "evicts from the other"); });
    CHECK(s.after.evictions == 2);
    CHECK(ShardsIn(s.after) == 2);
  });
}

TEST_CASE("death in a clear") {
  const Script script = [](CrashScene& s, Client& client) {
    PutKeys(client, 12);
    s.DieThroughout([&] { client.table.Clear(); });
    CHECK(ShardsIn(s.before) == 3);
    CHECK(s.after.size() == 0);
  };
  Play(ShapeOf(Policy::kRefuse, 3), script);
  Play(ShapeOf(Policy::kS3Fifo, 3, 100), script);
}

TEST_CASE("death in a batch that commits") {
  Play(ShapeOf(Policy::kRefuse, 2), [](CrashScene& s, Client& client) {
    Pairs puts;
    for (size_t i = 0; i < 6; i++) puts.emplace_back(Key(i), "first");
    client.Apply(puts);
    puts = {{Key(0), "lost"}, {Key(0), "second"}, {Key(1), "back"}, {"a", "new"}, {"b", "new"}};
    s.DieThroughout([&] { client.Apply(puts, {Key(1), Key(2), Key(3), Key(3), "absent"}); });
    CHECK(s.after[Key(0)].value == "second");
    CHECK(s.after[Key(1)].value == "back");
    CHECK(s.after.size() == 6);
    std::set<uint32_t> written;
    for (const auto& put : puts) written.insert(s.after[put.first].shard);
    CHECK(written.size() == 2);
  });
  Play(ShapeOf(Policy::kRefuse), [](CrashScene& s, Client& client) {
    Fragment(client);
    client.Put("old", Bytes(500));
    s.DieThroughout([&] { client.Apply({{"new", Bytes(500)}, {"small", ""}}, {"old"}); });
    CHECK(s.before["old"].extents >= 2);
    CHECK(s.after["new"].extents >= 2);
  });
}

TEST_CASE("death in a batch that is refused") {
  Play(ShapeOf(Policy::kRefuse, 2), [](CrashScene& s, Client& client) {
    Fragment(client);
    const std::string large = Bytes(4000);
    const Pairs puts{{Key(0), large}, {Key(1), "new"}, {"split", Bytes(500)}, {"a", ""}, {"b", ""}};
    Outcome outcome = Outcome::kDone;
    s.DieThroughout([&] { outcome = client.Apply(puts, {Key(3), Key(5)}); });
    CHECK(outcome == Outcome::kFull);
    CHECK(s.after.size() == s.before.size());
    CHECK(s.after[Key(1)].value == s.before[Key(1)].value);
  });
}

}  // namespace
}  // namespace shmkit::test
