// Reads a few bytes as words, and never past their end. Keys were stored a word at a time just
// before, so each load here lies inside one such word: one that spanned two would stall.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace shmkit {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

template <typename T = uint64_t>
uint64_t ReadWord(const uint8_t* data) {
  T word;
  std::memcpy(&word, data, sizeof word);
  return word;
}

// Up to seven bytes, by loads that overlap instead of a loop.
inline uint64_t ReadTail(const uint8_t* data, size_t size) {
  if (size >= 4) {
    return ReadWord<uint32_t>(data) | ReadWord<uint32_t>(data + size - 4) << (size - 4) * 8;
  }
  if (size == 0) return 0;
  return data[0] | uint64_t{data[size / 2]} << size / 2 * 8 |
         uint64_t{data[size - 1]} << (size - 1) * 8;
}

inline bool SameBytes(const uint8_t* a, const uint8_t* b, size_t size) {
  constexpr size_t kLongestInline = 32;
  if (size > kLongestInline) return std::memcmp(a, b, size) == 0;
  for (; size >= 8; size -= 8, a += 8, b += 8) {
    if (ReadWord(a) != ReadWord(b)) return false;
  }
  return ReadTail(a, size) == ReadTail(b, size);
}

}  // namespace shmkit
