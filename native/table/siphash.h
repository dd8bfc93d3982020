// SipHash-1-3 (Aumasson and Bernstein). Without the key, nobody can choose keys that collide.
#pragma once

#include <cstddef>
#include <cstdint>

#include "memory/short_bytes.h"
#include "segment/header.h"

namespace shmkit {

class SipHash13 {
 public:
  static uint64_t Of(const HashKey& key, const uint8_t* data, size_t size) {
    SipHash13 state(key);
    const size_t whole = size / 8 * 8;
    for (size_t i = 0; i < whole; i += 8) state.Absorb(ReadWord(data + i));
    state.Absorb(ReadTail(data + whole, size - whole) | uint64_t{size} << 56);
    return state.Finish();
  }

 private:
  explicit SipHash13(const HashKey& key)
      : v0_(key[0] ^ 0x736f6d6570736575),
        v1_(key[1] ^ 0x646f72616e646f6d),
        v2_(key[0] ^ 0x6c7967656e657261),
        v3_(key[1] ^ 0x7465646279746573) {}

  static uint64_t Rotate(uint64_t word, int bits) { return word << bits | word >> (64 - bits); }

  void Round() {
    v0_ += v1_;
    v2_ += v3_;
    v1_ = Rotate(v1_, 13) ^ v0_;
    v3_ = Rotate(v3_, 16) ^ v2_;
    v0_ = Rotate(v0_, 32) + v3_;
    v2_ += v1_;
    v1_ = Rotate(v1_, 17) ^ v2_;
    v3_ = Rotate(v3_, 21) ^ v0_;
    v2_ = Rotate(v2_, 32);
  }

  void Absorb(uint64_t word) {
    v3_ ^= word;
    Round();
    v0_ ^= word;
  }

  uint64_t Finish() {
    v2_ ^= 0xff;
    Round();
    Round();
    Round();
    return v0_ ^ v1_ ^ v2_ ^ v3_;
  }

  uint64_t v0_;
  uint64_t v1_;
  uint64_t v2_;
  uint64_t v3_;
};

}  // namespace shmkit
