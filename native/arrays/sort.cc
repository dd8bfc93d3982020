// A radix sort on the bits in which the keys differ.
//
// An array too large for the CPU's cache is split into buckets by its leading digit. A bucket that
// fits is sorted by its next two digits, which leave few ties, and each tie is sorted in turn.
// Many keys in a narrow range are only counted, and written out as runs.
//
// Counting digits and then placing keys is safe only if both steps see the same keys. So both work
// on a private copy, and no index ever depends on a second reading of the caller's array.
#include "arrays/sort.h"

#include <algorithm>
#include <functional>
#include <memory>
#include <new>
#include <utility>

#include "arrays/sort_key.h"

namespace shmkit::arrays {
namespace {

constexpr size_t kFewKeys = 24;
constexpr size_t kStackKeys = 512;
constexpr size_t kCachedKeys = 1 << 16;
constexpr size_t kCacheLineBytes = 64;
constexpr int kMaxDigitBits = 11;
constexpr int kSplitBits = 8;
// Two digits take this many bits more than the count of keys does: about one key in 128 ties.
constexpr int kSurplusBits = 7;
// Writing runs of equal keys pays if they are this long on average: each ends in a misprediction.
constexpr size_t kLongRun = 8;

int BitWidth(uint64_t value) { return value == 0 ? 0 : 64 - __builtin_clzll(value); }

// Every key is `least` plus a number of `bits` bits.
template <typename Key>
struct Spread {
  Key least;
  int bits;

  size_t Above(Key key, int shift) const { return static_cast<Key>(key - least) >> shift; }
};

template <typename Key, typename Read>
Spread<Key> MeasureSpread(size_t length, Read read) {
  Key least = std::numeric_limits<Key>::max();
  Key greatest = 0;
#pragma GCC unroll 4
  for (size_t i = 0; i < length; i++) {
    const Key key = read(i);
    least = std::min(least, key);
    greatest = std::max(greatest, key);
  }
  return {least, BitWidth(greatest - least)};
}

template <typename Count>
void CountsToOffsets(Count* counts, size_t buckets) {
  Count offset = 0;
  for (size_t i = 0; i < buckets; i++) offset += std::exchange(counts[i], offset);
}

// An insertion sort that never stops early: at this size, a mispredicted branch costs more.
template <typename Key>
void SortFew(Key* keys, size_t length) {
  for (size_t i = 1; i < length; i++) {
    Key carried = keys[i];
    for (size_t j = 0; j < i; j++) {
      const Key key = keys[j];
      keys[j] = key < carried ? key : carried;
      carried = key < carried ? carried : key;
    }
    keys[i] = carried;
  }
}

// Orders keys by the two digits above `shift`. Not inlined, to keep the counts out of a recursion.
template <typename Key>
[[gnu::noinline]] void SortByTwoDigits(Key* keys, Key* spare, size_t length, Spread<Key> spread,
                                       int shift) {
  const int digit_bits = (spread.bits - shift + 1) / 2;
  const size_t buckets = size_t{1} << digit_bits;
  const auto low = [=](Key key) { return spread.Above(key, shift) & (buckets - 1); };
  const auto high = [=](Key key) { return spread.Above(key, shift) >> digit_bits; };

  uint32_t lows[1 << kMaxDigitBits];
  uint32_t highs[1 << kMaxDigitBits];
  std::fill_n(lows, buckets, 0);
  std::fill_n(highs, buckets, 0);
#pragma GCC unroll 4
  for (size_t i = 0; i < length; i++) {
    const Key key = keys[i];
    lows[low(key)]++;
    highs[high(key)]++;
  }
  CountsToOffsets(lows, buckets);
  CountsToOffsets(highs, buckets);
#pragma GCC unroll 4
  for (size_t i = 0; i < length; i++) {
    const Key key = keys[i];
    spare[lows[low(key)]++] = key;
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < length; i++) {
    const Key key = spare[i];
    keys[highs[high(key)]++] = key;
  }
}

// Sorts at most kCachedKeys private keys. `spare` has room for as many.
template <typename Key>
void SortCached(Key* keys, Key* spare, size_t length, Spread<Key> spread) {
  if (spread.bits == 0) return;
  if (length <= kFewKeys) return SortFew(keys, length);
  const int digit_bits = std::min((BitWidth(length) + kSurplusBits) / 2, kMaxDigitBits);
  const int shift = std::max(spread.bits - 2 * digit_bits, 0);
  SortByTwoDigits(keys, spare, length, spread, shift);
  if (shift == 0) return;

  // Only a tie can be out of order. Looking for a descent skips those that happen not to be.
  Key* const last = keys + length;
  for (Key* end = keys; (end = std::is_sorted_until(end, last)) != last;) {
    const size_t digits = spread.Above(*end, shift);
    Key* tie = end - 1;
    while (tie != keys && spread.Above(tie[-1], shift) == digits) tie--;
    while (end != last && spread.Above(*end, shift) == digits) end++;
    const size_t tied = end - tie;
    SortCached(tie, spare, tied, MeasureSpread<Key>(tied, [=](size_t i) { return tie[i]; }));
  }
}

// For keys that differ in one digit only, whose counts say all there is to know of them.
template <typename T, typename Key>
[[gnu::noinline]] void CountingSort(KeyView<T> array, const Key* keys, size_t length,
                                    Spread<Key> spread) {
  const size_t buckets = size_t{1} << spread.bits;
  size_t counts[1 << kMaxDigitBits];
  std::fill_n(counts, buckets, 0);
#pragma GCC unroll 4
  for (size_t i = 0; i < length; i++) counts[spread.Above(keys[i], 0)]++;
  for (size_t digit = 0, i = 0; digit < buckets; digit++) {
    const auto key = static_cast<Key>(spread.least + digit);
    const size_t end = i + counts[digit];
#pragma GCC unroll 4
    for (; i < end; i++) array.Set(i, key);
  }
}

size_t ScratchKeys(size_t length) { return std::max(length, 2 * std::min(length, kCachedKeys)); }

// `max_bits` bounds the spread of the keys. It shrinks with each split, and so limits the depth.
template <typename T, typename Key = SortKey<T>>
void RadixSort(KeyView<T> array, size_t length, Key* scratch, int max_bits) {
  const auto spread =
      MeasureSpread<Key>(length, [=](size_t i) { return scratch[i] = array.Get(i); });
  // A wider spread means that another thread wrote to this bucket.
  if (spread.bits == 0 || spread.bits > max_bits) return;
  if (spread.bits <= kMaxDigitBits && length >> spread.bits >= kLongRun) {
    return CountingSort(array, scratch, length, spread);
  }
  if (length <= kCachedKeys) {
    SortCached(scratch, scratch + length, length, spread);
#pragma GCC unroll 4
    for (size_t i = 0; i < length; i++) array.Set(i, scratch[i]);
    return;
  }

  static_assert(kSplitBits <= kMaxDigitBits && kCachedKeys >> kMaxDigitBits >= kLongRun,
                "keys too close together to split have been counted");
  constexpr size_t kBuckets = size_t{1} << kSplitBits;
  const int shift = spread.bits - kSplitBits;
  size_t next[kBuckets] = {};
#pragma GCC unroll 4
  for (size_t i = 0; i < length; i++) next[spread.Above(scratch[i], shift)]++;
  CountsToOffsets(next, kBuckets);
#pragma GCC unroll 4
  for (size_t i = 0; i < length; i++) {
    const Key key = scratch[i];
    const size_t place = next[spread.Above(key, shift)]++;
    array.Set(place, key);
    // There are more buckets than the processor's own prefetcher can follow.
    array.Prefetch(std::min(place + kCacheLineBytes / sizeof(Key), length - 1));
  }

  size_t start = 0;
  for (const size_t end : next) {
    if (end - start > 1) RadixSort(array.From(start), end - start, scratch, shift);
    start = end;
  }
}

// Needs no memory and, unlike std::sort, keeps in bounds whatever the comparisons say.
template <typename T>
[[gnu::cold]] void HeapSort(KeyView<T> array, size_t length) {
  const auto sink = [array](size_t parent, size_t end) {
    for (size_t child; (child = 2 * parent + 1) < end; parent = child) {
      if (child + 1 < end && array.Get(child) < array.Get(child + 1)) child++;
      if (array.Get(parent) >= array.Get(child)) return;
      array.Swap(parent, child);
    }
  };
  for (size_t i = length / 2; i > 0; i--) sink(i - 1, length);
  for (size_t end = length - 1; end > 0; end--) {
    array.Swap(0, end);
    sink(0, end);
  }
}

template <typename T, typename Order>
bool IsOrdered(KeyView<T> array, size_t length, Order in_order) {
  auto previous = array.Get(0);
  for (size_t i = 1; i < length; i++) {
    const auto key = array.Get(i);
    if (!in_order(previous, key)) return false;
    previous = key;
  }
  return true;
}

}  // namespace

template <typename T>
void Sort(T* values, size_t length) {
  using Key = SortKey<T>;
  constexpr int kKeyBits = sizeof(Key) * 8;
  const KeyView<T> array(values);
  if (length < 2 || IsOrdered(array, length, std::less_equal<>())) return;
  if (IsOrdered(array, length, std::greater_equal<>())) {
    for (size_t i = 0; i < length / 2; i++) array.Swap(i, length - 1 - i);
  } else if (ScratchKeys(length) <= kStackKeys) {
    Key scratch[kStackKeys];
    RadixSort(array, length, scratch, kKeyBits);
  } else if (const std::unique_ptr<Key[]> scratch{new (std::nothrow) Key[ScratchKeys(length)]}) {
    RadixSort(array, length, scratch.get(), kKeyBits);
  } else {
    HeapSort(array, length);
  }
}

template void Sort(int8_t*, size_t);
template void Sort(uint8_t*, size_t);
template void Sort(int16_t*, size_t);
template void Sort(uint16_t*, size_t);
template void Sort(int32_t*, size_t);
template void Sort(uint32_t*, size_t);
template void Sort(int64_t*, size_t);
template void Sort(uint64_t*, size_t);
template void Sort(float*, size_t);
template void Sort(double*, size_t);

}  // namespace shmkit::arrays
