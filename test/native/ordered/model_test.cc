#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <string>
#include <vector>

#include "ordered/member.h"
#include "ordered/validator.h"
#include "support/arena.h"
#include "support/effort.h"
#include "support/ensure.h"
#include "support/random.h"
#include "support/threads.h"

namespace shmkit::test {
namespace {

using ordered::DatumOf;
using ordered::Order;
using table::Outcome;

constexpr size_t kPayloadBytes = size_t{128} * 1024;
constexpr size_t kSteps = Effort(60'000, 12'000);

// Half of them tie in any prefix that a node holds.
std::string SomeKey(Random& random) {
  return (random.OneIn(2) ? "" : "a prefix that many share ") + std::to_string(random.Below(1500));
}

// Fills the collection until it refuses, and drains it, by turns.
bool IsGrowing(size_t step) { return step / 6000 % 2 == 0; }

TEST_CASE("an ordered collection by key agrees with std::map, through being full") {
  const Arena arena(kPayloadBytes);
  OrderedMember member(arena.memory(), Order::kKey);
  std::map<std::string, std::string> model;
  Random random(1);
  size_t refusals = 0;
  for (size_t step = 0; step < kSteps; step++) {
    const std::string key = SomeKey(random);
    if (IsGrowing(step) != random.OneIn(10)) {
      const std::string value = random.Bytes(random.OneIn(100) ? 600 : random.Below(3) * 8);
      if (member.Put(Latin1(key), Latin1(value)) == Outcome::kDone) {
        model[key] = value;
      } else {
        refusals++;
      }
    } else {
      Ensure(member.Remove(key) == (model.erase(key) == 1), "a removal finds what is there");
    }
    if (step % 50 != 0) continue;
    ValidateOrdered(arena.payload(), Order::kKey);
    Ensure(member.Slice() == Pairs(model.begin(), model.end()), "the entries are the model's");
    Pairs below(std::make_reverse_iterator(model.lower_bound(key)), model.rend());
    const auto rank = member.collection.Rank(Latin1(key), false);
    Ensure(model.count(key) == 1 ? rank == below.size() : !rank, "a rank counts what is below");
    table::Rows rows;
    member.collection.Scan({{}, ordered::Bound{Latin1(key), true}, {}, true, false, 70}, rows);
    below.resize(std::min<size_t>(below.size(), 70));
    Ensure(PairsOf(rows) == below, "a scan starts at its bound");
  }
  CHECK(refusals > 0);
  while (!member.Pop(random.OneIn(2)).empty()) ValidateOrdered(arena.payload(), Order::kKey);
  CHECK(member.collection.Stats().used_bytes == 0);
}

TEST_CASE("an ordered collection takes all of a batch or none, and the last of equal keys") {
  const Arena arena(kPayloadBytes);
  OrderedMember member(arena.memory(), Order::kKey);
  std::map<std::string, std::string> model;
  Random random(6);
  std::map<Outcome, size_t> outcomes;
  for (size_t step = 0; step < Effort(600, 150); step++) {
    Pairs batch(random.Below(random.OneIn(4) ? 2000 : 60));
    for (auto& pair : batch) pair = {SomeKey(random), random.Bytes(random.Below(40))};
    if (random.OneIn(20)) batch.emplace_back("key", random.Bytes(OrderedMember::kMaxEntryBytes));
    const Outcome outcome = member.PutMany(batch);
    outcomes[outcome]++;
    if (outcome == Outcome::kDone) {
      for (const auto& [key, value] : batch) model[key] = value;
    }
    ValidateOrdered(arena.payload(), Order::kKey);
    Ensure(member.Slice() == Pairs(model.begin(), model.end()), "the entries are the model's");
    if (!random.OneIn(15)) continue;
    for (const auto& entry : model) Ensure(member.Remove(entry.first), "the index finds each key");
    model.clear();
  }
  for (const Outcome outcome : {Outcome::kDone, Outcome::kFull, Outcome::kTooLarge}) {
    CHECK(outcomes[outcome] > 0);
  }
}

TEST_CASE("an ordered collection by score agrees with a sorted list") {
  const Arena arena(kPayloadBytes);
  OrderedMember member(arena.memory(), Order::kScore);
  std::map<std::string, double> model;
  Random random(2);
  for (size_t step = 0; step < kSteps; step++) {
    const std::string key = SomeKey(random);
    const double score = static_cast<double>(random.Below(40)) - 20;
    if (IsGrowing(step) == random.OneIn(10)) {
      Ensure(member.Remove(key) == (model.erase(key) == 1), "a removal finds what is there");
    } else if (member.Score(key, score) == Outcome::kDone) {
      model[key] = score;
    }
    if (step % 100 != 0) continue;
    ValidateOrdered(arena.payload(), Order::kScore);
    std::vector<std::pair<double, std::string>> sorted;
    for (const auto& [name, points] : model) sorted.emplace_back(points, name);
    std::sort(sorted.begin(), sorted.end());
    Pairs all;
    Pairs resumed;
    for (const auto& row : sorted) {
      all.emplace_back(row.second, BytesOf(DatumOf(row.first)));
      if (row > std::pair(score, key)) resumed.push_back(all.back());
    }
    Ensure(member.Slice() == all, "the entries are the model's");
    table::Rows rows;
    member.collection.Scan(
        {ordered::Bound{DatumOf(score), false}, {}, Latin1(key), false, false, 9999}, rows);
    Ensure(PairsOf(rows) == resumed, "a scan resumes after its member");
  }
}

TEST_CASE("an ordered collection by priority is first in, first out among equals") {
  const Arena arena(kPayloadBytes);
  OrderedMember member(arena.memory(), Order::kPriority);
  std::multimap<double, std::string> model;
  Random random(3);
  for (size_t step = 0; step < kSteps; step++) {
    if (IsGrowing(step) != random.OneIn(4)) {
      const auto priority = static_cast<double>(random.Below(5));
      const std::string value = std::to_string(step);
      const Outcome outcome = member.Put(DatumOf(priority), Latin1(value));
      if (outcome == Outcome::kDone) model.emplace(priority, value);
    } else if (!model.empty()) {
      Ensure(member.Pop(false).at(0).second == model.begin()->second, "the first comes out");
      model.erase(model.begin());
    }
    if (step % 200 == 0) ValidateOrdered(arena.payload(), Order::kPriority);
  }
}

std::u32string CodePointsOf(const std::u16string& text) {
  std::u32string points;
  for (const char16_t unit : text) {
    if (unit >> 10 == 0x37 && !points.empty() && points.back() >> 10 == 0x36) {
      points.back() = 0x10000 + (points.back() - 0xd800) * 0x400 + (unit - 0xdc00);
    } else {
      points.push_back(unit);
    }
  }
  return points;
}

TEST_CASE("ordered keys compare by unit, and members by code point") {
  constexpr std::array<char16_t, 14> kUnits{0,      0x61,   0xbf,   0xc0,   0xff,   0x100,  0x3fbf,
                                            0x3fc0, 0xd7ff, 0xd800, 0xdbff, 0xdc00, 0xe000, 0xffff};
  for (const Order order : {Order::kKey, Order::kScore}) {
    const Arena arena(kPayloadBytes * 2);
    OrderedMember member(arena.memory(), order);
    std::map<std::u32string, std::string> model;
    Random random(4);
    for (size_t i = 0; i < 2000; i++) {
      std::u16string text(random.Below(2) * 11, u'a');
      for (size_t n = random.Below(5); n > 0; n--) text += kUnits[random.Below(kUnits.size())];
      const std::string narrow(text.begin(), text.end());
      const bool wide = std::any_of(text.begin(), text.end(), [](auto unit) { return unit > 255; });
      const Datum key =
          wide ? Datum{Form::kUtf16, reinterpret_cast<const uint8_t*>(text.data()), text.size() * 2}
               : Latin1(narrow);
      Ensure(member.Put(key, DatumOf(1)) == Outcome::kDone, "there is room");
      model[order == Order::kKey ? std::u32string(text.begin(), text.end()) : CodePointsOf(text)] =
          BytesOf(key);
    }
    Pairs expected;
    for (const auto& [points, bytes] : model) expected.emplace_back(bytes, BytesOf(DatumOf(1)));
    Ensure(member.Slice() == expected, "the strings are in order");
  }
}

TEST_CASE("an ordered collection loses no increment between threads") {
  constexpr size_t kThreads = 4;
  const Arena arena(kPayloadBytes);
  RunThreads(kThreads, [&](size_t thread) {
    OrderedMember member(arena.memory(), Order::kScore, 60'000'000);
    for (size_t i = 0; i < kSteps; i++) {
      double sum = 0;
      member.collection.Increment(Latin1(std::to_string((i + thread) % 600)), 1, sum);
    }
  });
  ValidateOrdered(arena.payload(), Order::kScore);
  const Pairs pairs = OrderedMember(arena.memory(), Order::kScore).Slice();
  CHECK(pairs.size() == 600);
  for (const auto& [key, score] : pairs) {
    Ensure(score == BytesOf(DatumOf(kThreads * kSteps / 600.0)), "every increment counts");
  }
}

TEST_CASE("a scan by member meets each member once, however the scores change") {
  // Large enough for a sparse index that takes several holds of the lock.
  const Arena arena(size_t{4} << 20);
  OrderedMember member(arena.memory(), Order::kScore);
  for (const size_t size : {0, 3, 2000}) {
    std::map<std::string, int> expected;
    for (size_t i = 0; i < size; i++) expected[std::to_string(i)] = 1;
    for (const auto& entry : expected) member.Score(entry.first, 0);
    std::map<std::string, int> met;
    double lowest = 0;
    for (std::string last;;) {
      table::Rows rows;
      member.collection.ScanByMember(met.empty() ? std::nullopt : std::optional(Latin1(last)), 7,
                                     rows);
      if (rows.size() == 0) break;
      for (const auto& pair : PairsOf(rows)) met[last = pair.first]++;
      member.Score(member.Slice(-1).front().first, --lowest);
    }
    CHECK(met == expected);
  }
}

TEST_CASE("a damaged ordered collection is corrupt, and never crashes or hangs") {
  Arena arena(kPayloadBytes);
  Random random(5);
  {
    OrderedMember member(arena.memory(), Order::kScore);
    for (size_t i = 0; i < 1200; i++) member.Score(SomeKey(random), static_cast<double>(i % 9));
  }
  const Image sound = arena.Copy();
  size_t noticed = 0;
  for (size_t round = 0; round < Effort(1500, 200); round++) {
    arena.RestoreAfterDeath(sound);
    constexpr size_t kFirstWord = offsetof(ordered::State, tree) / 4;
    for (size_t i = 0; i < 30; i++) {
      const size_t word = kFirstWord + random.Below(kPayloadBytes / 4 - kFirstWord);
      arena.payload().At<uint32_t>(word * 4) =
          static_cast<uint32_t>(random.Next() >> (32 + random.Below(32)));
    }
    OrderedMember member(arena.memory(), Order::kScore);
    for (size_t i = 0; i < 40; i++) {
      const auto failure = FailureOf([&] {
        member.Score(SomeKey(random), static_cast<double>(i % 9));
        member.Remove(SomeKey(random));
        member.Pop(random.OneIn(2));
        if (i == 0) member.Slice();
        table::Rows rows;
        if (i == 1) member.collection.ScanByMember(std::nullopt, 200, rows);
      });
      Ensure(!failure || failure == Code::kCorrupt, "damage is reported as such");
      noticed += failure ? 1 : 0;
    }
  }
  CHECK(noticed > 0);
}

}  // namespace
}  // namespace shmkit::test
