// The hash of the sketches: Austin Appleby's MurmurHash64A, seeded as Redis seeds it. It is part of
// their saved formats, and lib/formats/key-hash.ts must agree with it.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace shmkit::sketches {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "blocks are read as little-endian");

// Each type of key has its own seed, so that a number differs from the bytes that spell it.
enum class Seed : uint64_t { kBytes = 0xadc83b19, kNumber, kBigInt, kNegativeBigInt };

inline uint64_t HashBytes(const void* data, size_t size, Seed seed = Seed::kBytes) {
  constexpr uint64_t kMultiplier = 0xc6a4'a793'5bd1'e995;
  const auto fold = [](uint64_t x) { return x ^ (x >> 47); };
  const auto* bytes = static_cast<const uint8_t*>(data);
  const size_t whole = size / 8 * 8;
  uint64_t hash = static_cast<uint64_t>(seed) ^ (size * kMultiplier);
  for (size_t at = 0; at < whole; at += 8) {
    uint64_t block = 0;
    std::memcpy(&block, bytes + at, sizeof block);
    hash = (hash ^ (fold(block * kMultiplier) * kMultiplier)) * kMultiplier;
  }
  if (whole < size) {
    uint64_t tail = 0;
    for (size_t at = size; at > whole; at--) tail = (tail << 8) | bytes[at - 1];
    hash = (hash ^ tail) * kMultiplier;
  }
  return fold(fold(hash) * kMultiplier);
}

// As in a Map, there is one zero and one NaN.
inline uint64_t HashNumber(double number) {
  uint64_t bits = 0x7ff8'0000'0000'0000;
  number += 0.0;
  if (!std::isnan(number)) std::memcpy(&bits, &number, sizeof bits);
  return HashBytes(&bits, sizeof bits, Seed::kNumber);
}

// `words` is the magnitude, lowest first. High words that are zero do not count: 0n has none.
inline uint64_t HashBigInt(const uint64_t* words, size_t count, bool negative) {
  while (count > 0 && words[count - 1] == 0) count--;
  return HashBytes(words, count * 8, negative ? Seed::kNegativeBigInt : Seed::kBigInt);
}

}  // namespace shmkit::sketches
