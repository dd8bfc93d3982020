#include "memory/short_bytes.h"

#include <doctest/doctest.h>

#include <numeric>
#include <vector>

namespace shmkit::test {

// Each array is exactly as long as the comparison, so AddressSanitizer sees a read past the end.
TEST_CASE("SameBytes notices any one byte, at any length") {
  for (size_t size = 1; size <= 40; size++) {
    std::vector<uint8_t> a(size);
    std::iota(a.begin(), a.end(), uint8_t{1});
    std::vector<uint8_t> b = a;
    CAPTURE(size);
    CHECK(SameBytes(a.data(), b.data(), size));
    for (size_t i = 0; i < size; i++) {
      b[i] ^= 0x80U;
      CAPTURE(i);
      CHECK_FALSE(SameBytes(a.data(), b.data(), size));
      CHECK(SameBytes(a.data(), b.data(), i));
      b[i] = a[i];
    }
  }
}

}  // namespace shmkit::test
