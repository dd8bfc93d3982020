#include "arrays/sort.h"

#include <doctest/doctest.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <limits>
#include <memory>
#include <vector>

#include "arrays/sort_key.h"
#include "support/effort.h"
#include "support/guarded_pages.h"
#include "support/random.h"
#include "support/threads.h"

namespace shmkit::test {
namespace {

using arrays::SortKey;

enum class Shape { kAnyBits, kNarrow, kMagnitudes, kExtremes, kOutlier, kRising, kFalling, kCount };

template <typename T>
bool Precedes(T a, T b) {
  if (std::isnan(a) || std::isnan(b)) return !std::isnan(a);
  return a < b || (a == b && std::signbit(a) && !std::signbit(b));
}

template <typename T>
SortKey<T> BitsOf(T value) {
  SortKey<T> bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

template <typename T>
T Draw(Shape shape, Random& random) {
  using Limits = std::numeric_limits<T>;
  uint64_t bits = random.Next();
  if (shape == Shape::kNarrow) return static_cast<T>(static_cast<int>(bits % 200) - 100);
  if (shape == Shape::kMagnitudes) bits >>= 63 - random.Below(sizeof(T) * 8);
  if (shape == Shape::kOutlier && !random.OneIn(20'000)) bits %= 1000;
  if (shape == Shape::kExtremes) {
    const T extremes[] = {Limits::lowest(), Limits::max(), Limits::infinity(), Limits::quiet_NaN(),
                          0};
    const T extreme = extremes[bits % std::size(extremes)];
    return std::is_floating_point_v<T> && random.OneIn(2) ? -extreme : extreme;
  }
  const auto narrowed = static_cast<SortKey<T>>(bits);
  T value;
  std::memcpy(&value, &narrowed, sizeof value);
  return value;
}

// Compares with std::sort. The order among NaNs is free, so their bits are compared as a sum.
template <typename T>
void CheckSort(size_t length, Shape shape, Random& random) {
  std::vector<T> values(length);
  for (T& value : values) value = Draw<T>(shape, random);
  std::vector<T> expected = values;
  std::sort(expected.begin(), expected.end(), Precedes<T>);
  if (shape == Shape::kRising) values = expected;
  if (shape == Shape::kFalling) values.assign(expected.rbegin(), expected.rend());

  const GuardedPages pages(length * sizeof(T));
  T* const sorted = random.OneIn(2) ? pages.AtEnd<T>(length) : pages.AtStart<T>();
  std::copy(values.begin(), values.end(), sorted);
  arrays::Sort(sorted, length);

  size_t misplaced = 0;
  uint64_t bits_gained = 0;
  for (size_t i = 0; i < length; i++) {
    misplaced += Precedes(sorted[i], expected[i]) || Precedes(expected[i], sorted[i]);
    bits_gained += uint64_t{BitsOf(sorted[i])} - BitsOf(expected[i]);
  }
  INFO("length ", length, ", shape ", static_cast<int>(shape));
  REQUIRE(misplaced == 0);
  REQUIRE(bits_gained == 0);
}

TEST_CASE_TEMPLATE("sort agrees with a comparison sort", T, int8_t, uint8_t, int16_t, uint16_t,
                   int32_t, uint32_t, int64_t, uint64_t, float, double) {
  Random random(1);
  for (int i = 0; i < static_cast<int>(Shape::kCount); i++) {
    const auto shape = static_cast<Shape>(i);
    for (size_t length = 0; length <= 300; length++) CheckSort<T>(length, shape, random);
    for (size_t length : {5000, 65'537}) CheckSort<T>(length, shape, random);
  }
  CheckSort<T>(65'536, Shape::kAnyBits, random);
  CheckSort<T>(Effort(300'000, 140'000), Shape::kMagnitudes, random);
}

TEST_CASE_TEMPLATE("sort counts keys in a narrow range, up to the type's greatest", T, int16_t,
                   int32_t, uint64_t) {
  Random random(3);
  for (const size_t range : {2, 2047, 2048, 2049}) {
    for (const size_t length : {16'383, 16'384, 70'000}) {
      std::vector<T> values(length);
      for (T& value : values) {
        value = static_cast<T>(std::numeric_limits<T>::max() - random.Below(range));
      }
      std::vector<T> expected = values;
      std::sort(expected.begin(), expected.end());
      arrays::Sort(values.data(), length);
      INFO("range ", range, ", length ", length);
      CHECK(values == expected);
    }
  }
}

TEST_CASE_TEMPLATE("sort keeps in bounds and invents no value while another thread writes", T,
                   uint8_t, uint32_t, uint64_t) {
  // Every value in the array is odd, and the margins around it are 0.
  constexpr size_t kMargin = 4096;
  for (const size_t length : {20, 3000, 140'000}) {
    std::vector<T> memory(kMargin + length + kMargin);
    T* const values = memory.data() + kMargin;
    std::fill_n(values, length, 1);
    std::atomic<int> sorting = 2;
    RunThreads(3, [&](size_t thread) {
      Random random(thread);
      const auto scribble = [&] {
        const auto value = static_cast<T>(random.Next() >> random.Below(64) | 1);
        __atomic_store_n(values + random.Below(length), value, __ATOMIC_RELAXED);
      };
      if (thread == 0) {
        while (sorting > 0) scribble();
        return;
      }
      for (size_t done = 0; done < Effort(4'000'000, 400'000); done += length) {
        scribble();
        arrays::Sort(values, length);
      }
      sorting--;
    });
    CHECK(std::all_of(values, values + length, [](T value) { return value % 2 == 1; }));
    CHECK(std::count(memory.begin(), memory.end(), 0) == 2 * kMargin);
  }
}

// A sanitizer's allocator ends the process when memory runs out.
#if defined(__linux__) && !defined(SHMKIT_SANITIZED)
TEST_CASE("sort needs no scratch memory") {
  constexpr size_t kLength = 200'000;
  Random random(2);
  std::vector<double> values(kLength);
  for (double& value : values) value = static_cast<double>(random.Below(kLength)) - 1000;
  std::vector<double> expected = values;
  std::sort(expected.begin(), expected.end());

  // Forbids the process to grow, and takes whatever the allocator already has.
  std::vector<std::unique_ptr<double[]>> hoard(1000);
  rlimit usual;
  REQUIRE(getrlimit(RLIMIT_DATA, &usual) == 0);
  const rlimit none{1, usual.rlim_max};
  REQUIRE(setrlimit(RLIMIT_DATA, &none) == 0);
  for (auto& block : hoard) block.reset(new (std::nothrow) double[kLength]);
  arrays::Sort(values.data(), kLength);
  REQUIRE(setrlimit(RLIMIT_DATA, &usual) == 0);

  if (hoard.back()) MESSAGE("SKIPPED: this system does not enforce RLIMIT_DATA");
  CHECK(values == expected);
}
#endif

}  // namespace
}  // namespace shmkit::test
