#include <doctest/doctest.h>

#include <algorithm>
#include <functional>
#include <set>
#include <string>

#include "ordered/member.h"
#include "ordered/validator.h"
#include "support/deaths.h"
#include "support/effort.h"
#include "support/ensure.h"
#include "support/random.h"
#include "support/store_tracer.h"

namespace shmkit::test {
namespace {

using ordered::DatumOf;
using ordered::Order;

constexpr size_t kPayloadBytes = size_t{72} * 1024;

std::string Name(size_t number) { return std::to_string(1000 + number); }

struct OrderedScene {
  explicit OrderedScene(Order by) : order(by) { victim.collection.Stats(); }

  void DieThroughout(const std::function<void()>& write) {
    const Pairs before = victim.Slice();
    const std::vector<Image> images = TraceStores(arena, write);
    const Pairs after = victim.Slice();
    Arena copy(kPayloadBytes);
    const auto repair = [&] { OrderedMember(copy.memory(), order).collection.Stats(); };
    const auto examine = [&] {
      const Pairs found = OrderedMember(copy.memory(), order).Slice();
      ValidateOrdered(copy.payload(), order);
      Ensure(found == before || found == after, "the write is wholly undone or wholly done");
      return found == after ? Survived::kAfter : Survived::kBefore;
    };
    CheckEveryDeath(copy, images, {repair, examine});
  }

  // Dies throughout the write if no other has added and resized as many nodes.
  void DieIfNovel(const std::function<void()>& write) {
    const Image image = arena.Copy();
    const NodeSizes before = ValidateOrdered(arena.payload(), order);
    write();
    const NodeSizes after = ValidateOrdered(arena.payload(), order);
    const auto resized = std::count_if(after.begin(), after.end(), [&](const auto& node) {
      return before.count(node.first) == 1 && before.at(node.first) != node.second;
    });
    const int added = static_cast<int>(after.size()) - static_cast<int>(before.size());
    if (!seen.emplace(added, resized).second) return;
    std::copy(image.begin(), image.end(), arena.memory().base());
    DieThroughout(write);
  }

  Order order;
  Arena arena{kPayloadBytes};
  OrderedMember victim{arena.memory(), order};
  std::set<std::pair<int, ptrdiff_t>> seen;
};

TEST_CASE("an ordered collection survives a death in each kind of split and merge") {
  if (!CanTraceStores()) return;
  constexpr size_t kMembers = Effort(680, 60);
  OrderedScene scene(Order::kScore);
  for (size_t i = 0; i < kMembers; i++) {
    scene.DieIfNovel([&] { scene.victim.Score(Name(i), static_cast<double>(i)); });
  }
  // Two halves and a root: the tree has grown its third level.
  CHECK(scene.seen.count({Effort(3, 2), Effort(2, 1)}) == 1);
  scene.seen.clear();
  for (size_t i = 0; i < kMembers; i++) scene.DieIfNovel([&] { scene.victim.Pop(false); });
  CHECK(scene.seen.count({-static_cast<int>(Effort(3, 2)), Effort(2, 1)}) == 1);
}

TEST_CASE("an ordered collection survives a death in a change of score") {
  if (!CanTraceStores()) return;
  OrderedScene scene(Order::kScore);
  Random random(1);
  for (size_t i = 0; i < 70; i++) scene.victim.Score(Name(i), 0);
  for (size_t i = 1; i < Effort(3000, 30); i++) {
    const std::string member = Name(random.Below(70));
    scene.DieIfNovel([&] { scene.victim.Score(member, static_cast<double>(i)); });
  }
  CHECK(scene.seen.size() >= Effort(5, 2));
}

TEST_CASE("an ordered collection survives a death in a replacement, a refusal or a clear") {
  if (!CanTraceStores()) return;
  OrderedScene scene(Order::kKey);
  OrderedMember& victim = scene.victim;
  for (size_t i = 0; i < 48; i++) victim.Put(Latin1(Name(i)), Latin1("12345678"));
  scene.DieThroughout([&] { victim.Put(Latin1(Name(0)), DatumOf(1)); });
  scene.DieThroughout([&] { victim.Put(Latin1(Name(16)), Latin1("of another length")); });
  scene.DieThroughout([&] { victim.Remove(Name(0)); });

  // Leaves room for an entry, but not for the node that its full leaf needs.
  size_t grown = 1;
  for (const std::string& value : {std::string(4000, 'x'), std::string(600, 'x')}) {
    while (victim.Put(Latin1(Name(grown)), Latin1(value)) == table::Outcome::kDone) grown++;
  }
  scene.DieThroughout([&] {
    Ensure(victim.Put(Latin1(Name(48)), DatumOf(1)) == table::Outcome::kFull, "it is refused");
  });
  scene.DieThroughout([&] { victim.collection.Clear(); });
}

TEST_CASE("an ordered collection survives a death in a batch, whether it fits or not") {
  if (!CanTraceStores()) return;
  OrderedScene scene(Order::kKey);
  OrderedMember& victim = scene.victim;
  // Two leaves, of which the second is full.
  for (size_t i = 0; i < 48; i++) victim.Put(Latin1(Name(i)), Latin1("old"));
  const Pairs batch{{Name(48), "lost"}, {Name(16), "replaced"}, {Name(48), "added"}};
  scene.DieThroughout([&] { Ensure(victim.PutMany(batch) == table::Outcome::kDone, "it fits"); });
  CHECK(ValidateOrdered(scene.arena.payload(), Order::kKey).size() == 4);

  const std::string large(4000, 'x');
  size_t grown = 0;
  while (victim.Put(Latin1(Name(grown)), Latin1(large)) == table::Outcome::kDone) grown++;
  // Too little is left for the batch's first entry, which is staged last.
  CHECK(victim.collection.Stats().capacity_bytes - victim.collection.Stats().used_bytes > 100);
  const Pairs before = victim.Slice();
  scene.DieThroughout([&] {
    const Pairs refused{{Name(50), large}, {Name(16), "again"}, {Name(49), "new"}};
    Ensure(victim.PutMany(refused) == table::Outcome::kFull, "it is refused");
  });
  CHECK(victim.Slice() == before);
}

TEST_CASE("an ordered collection survives a death in a push, or in its first use") {
  if (!CanTraceStores()) return;
  OrderedScene scene(Order::kPriority);
  std::fill_n(scene.arena.payload().base(), kPayloadBytes, 0);
  const std::vector<Image> images =
      TraceStores(scene.arena, [&] { scene.victim.collection.Stats(); });
  Arena copy(kPayloadBytes);
  for (const Image& image : images) {
    copy.RestoreAfterDeath(image);
    CHECK(OrderedMember(copy.memory(), Order::kPriority).Slice().empty());
    ValidateOrdered(copy.payload(), Order::kPriority);
  }
  scene.victim.Put(DatumOf(1), Latin1("first"));
  scene.DieThroughout([&] { scene.victim.Put(DatumOf(1), Latin1("second")); });
}

}  // namespace
}  // namespace shmkit::test
