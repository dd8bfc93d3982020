#include "sketches/bloom.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <vector>

#include "failure.h"
#include "support/ensure.h"
#include "support/random.h"
#include "support/threads.h"

namespace shmkit::test {
namespace {

using sketches::Bloom;
using sketches::BloomShape;

struct Filter {
  explicit Filter(const BloomShape& shape)
      : words(size_t{shape.parts} * shape.blocks * (shape.counting ? 64 : 16)),
        bloom(payload(), shape) {}

  Region payload() { return {reinterpret_cast<uint8_t*>(words.data()), words.size() * 4}; }
  bool IsEmpty() const {
    return std::all_of(words.begin(), words.end(), [](uint32_t word) { return word == 0; });
  }

  std::vector<uint32_t> words;
  Bloom bloom;
};

std::vector<uint64_t> Hashes(size_t count, uint64_t seed) {
  Random random(seed);
  std::vector<uint64_t> hashes(count);
  for (uint64_t& hash : hashes) hash = random.Next();
  return hashes;
}

TEST_CASE("a Bloom filter has every key that was added, and few others") {
  for (const bool counting : {false, true}) {
    for (uint32_t parts = 1; parts <= Bloom::kMaxParts; parts++) {
      const Filter filter({parts, 61, counting});
      const Bloom& bloom = filter.bloom;
      const auto has = [&](uint64_t hash) { return bloom.Has(hash); };
      const auto added = Hashes(1000, parts);
      const auto others = Hashes(10'000, 100 + parts);
      CHECK(bloom.Add(added[0]));
      CHECK_FALSE(bloom.Add(added[0]));
      for (const uint64_t hash : added) bloom.Add(hash);
      CHECK(std::all_of(added.begin(), added.end(), has));
      // At 31 cells a key, about one in 50,000 passes one part.
      CHECK(std::count_if(others.begin(), others.end(), has) < 5);
    }
  }
}

TEST_CASE("a run of keys does to a Bloom filter what they do one by one") {
  for (const bool counting : {false, true}) {
    const Filter by_run({2, 3, counting});
    const Filter singly({2, 3, counting});
    for (size_t count = 0; count <= Bloom::kRun; count++) {
      auto hashes = Hashes(count, count);
      if (count > 1) hashes.back() = hashes.front();
      uint32_t present = 0;
      uint32_t fresh = 0;
      for (size_t i = 0; i < count; i++) present |= uint32_t{singly.bloom.Has(hashes[i])} << i;
      for (size_t i = 0; i < count; i++) fresh |= uint32_t{singly.bloom.Add(hashes[i])} << i;
      CHECK(by_run.bloom.HasRun(hashes.data(), count) == present);
      CHECK(by_run.bloom.AddRun(hashes.data(), count) == fresh);
      CHECK(by_run.words == singly.words);
    }
  }
}

TEST_CASE("a counter counts to fourteen and back, and then stays full") {
  const Filter filter({1, 1, true});
  CHECK_FALSE(filter.bloom.Remove(7));
  for (int i = 0; i < 14; i++) filter.bloom.Add(7);
  for (int i = 0; i < 14; i++) CHECK(filter.bloom.Remove(7));
  CHECK(filter.IsEmpty());
  for (int i = 0; i < 15; i++) filter.bloom.Add(7);
  const std::vector<uint32_t> full = filter.words;
  filter.bloom.Add(7);
  CHECK(filter.words == full);
  CHECK(filter.bloom.Remove(7));
  CHECK(filter.words == full);
}

TEST_CASE("a Bloom filter refuses a shape that does not fit, and a removal from bits") {
  Filter filter({2, 3, false});
  for (const BloomShape& shape :
       {BloomShape{2, 4, false}, {2, 3, true}, {6, 1, false}, {0, 3, false}, {2, 0, false}}) {
    CHECK_THROWS_AS(Bloom(filter.payload(), shape), Failure);
  }
  CHECK_THROWS_AS(filter.bloom.Remove(1), Failure);
}

TEST_CASE("threads that share the words of a counting filter lose no count") {
  const Filter filter({1, 1, true});
  RunThreads(4, [&](size_t thread) {
    for (const uint64_t hash : Hashes(50'000, thread)) {
      filter.bloom.Add(hash);
      Ensure(filter.bloom.Remove(hash), "a key is there until it is removed");
    }
  });
  CHECK(filter.IsEmpty());
}

TEST_CASE("threads that share the words of a Bloom filter lose no bit") {
  const Filter shared({1, 4096, false});
  const Filter alone({1, 4096, false});
  const auto add_share = [](const Filter& filter, size_t thread) {
    for (const uint64_t hash : Hashes(20'000, thread)) filter.bloom.Add(hash);
  };
  RunThreads(4, [&](size_t thread) { add_share(shared, thread); });
  for (size_t thread = 0; thread < 4; thread++) add_share(alone, thread);
  CHECK(shared.words == alone.words);
}

}  // namespace
}  // namespace shmkit::test
