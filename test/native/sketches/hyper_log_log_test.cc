#include "sketches/hyper_log_log.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <vector>

#include "support/random.h"
#include "support/threads.h"

namespace shmkit::test {
namespace {

using sketches::kMaxPrecision;
using sketches::kMaxRank;
using sketches::kRadix;
using sketches::kRegistersPerCell;

using Ranks = std::vector<uint32_t>;

class Sketch {
 public:
  explicit Sketch(uint32_t precision)
      : precision_(precision), cells_((size() + kRegistersPerCell - 1) / kRegistersPerCell) {}

  size_t size() const { return size_t{1} << precision_; }

  bool Add(uint64_t hash) {
    const Region cells(reinterpret_cast<uint8_t*>(cells_.data()), cells_.size() * 8);
    return sketches::AddToHyperLogLog(cells, precision_, hash);
  }

  // A hash for that register, with `rank - 1` zeros above the index.
  uint64_t HashOf(size_t index, uint32_t rank) const {
    return index | uint64_t{1} << (precision_ + rank - 1);
  }

  Ranks Read() const {
    Ranks ranks;
    for (uint64_t cell : cells_) {
      for (size_t i = 0; i < kRegistersPerCell; i++, cell /= kRadix) ranks.push_back(cell % kRadix);
    }
    ranks.resize(size());
    return ranks;
  }

 private:
  uint32_t precision_;
  std::vector<uint64_t> cells_;
};

TEST_CASE("each register of a HyperLogLog keeps the highest rank that it was given") {
  for (const uint32_t precision : {4U, 9U, 14U, kMaxPrecision}) {
    Sketch sketch(precision);
    Ranks model(sketch.size());
    Random random(precision);
    size_t wrong_answers = 0;
    for (int i = 0; i < 20'000; i++) {
      const size_t index = random.Below(sketch.size());
      const auto rank = static_cast<uint32_t>(1 + random.Below(40));
      wrong_answers += sketch.Add(sketch.HashOf(index, rank)) == (rank > model[index]) ? 0 : 1;
      model[index] = std::max(model[index], rank);
    }
    CHECK(wrong_answers == 0);
    CHECK(sketch.Read() == model);
  }
}

TEST_CASE("the highest rank fits its register at every precision") {
  for (uint32_t precision = 4; precision <= kMaxPrecision; precision++) {
    Sketch sketch(precision);
    Ranks expected(sketch.size());
    for (size_t index = 0; index < kRegistersPerCell; index++) {
      CHECK(sketch.Add(index));
      expected[index] = std::min(65 - precision, kMaxRank);
    }
    CHECK(sketch.Read() == expected);
  }
}

TEST_CASE("threads that share the cells of a HyperLogLog lose no rank") {
  constexpr size_t kThreads = 4;
  constexpr uint32_t kTop = 40;
  Sketch sketch(14);
  std::vector<size_t> refusals(kThreads);
  RunThreads(kThreads, [&](size_t thread) {
    for (size_t index = thread; index < sketch.size(); index += kThreads) {
      for (uint32_t rank = 1; rank <= kTop; rank++) {
        refusals[thread] += sketch.Add(sketch.HashOf(index, rank)) ? 0 : 1;
      }
    }
  });
  CHECK(refusals == std::vector<size_t>(kThreads));
  CHECK(sketch.Read() == Ranks(sketch.size(), kTop));
}

}  // namespace
}  // namespace shmkit::test
