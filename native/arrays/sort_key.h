// Unsigned keys whose order is that of TypedArray.prototype.sort.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "arrays/element.h"

namespace shmkit::arrays {

template <typename T>
using SortKey = UnsignedOfSize<sizeof(T)>;

// An array of T, read and written as keys. The mapping is one to one, so a NaN keeps its bits.
//
// Other threads may write to the array. Accesses are atomic so that the compiler cannot read an
// element twice where the code reads it once, and relaxed because they publish nothing.
template <typename T>
class KeyView {
 public:
  using Key = SortKey<T>;

  explicit KeyView(T* values) : values_(values) {}

  Key Get(size_t index) const { return Encode(__atomic_load_n(Bits(index), __ATOMIC_RELAXED)); }
  void Set(size_t index, Key key) const {
    __atomic_store_n(Bits(index), Decode(key), __ATOMIC_RELAXED);
  }
  void Swap(size_t a, size_t b) const {
    const Key key = Get(a);
    Set(a, Get(b));
    Set(b, key);
  }
  void Prefetch(size_t index) const { __builtin_prefetch(values_ + index, 1); }
  KeyView From(size_t index) const { return KeyView(values_ + index); }

 private:
  static constexpr int kSignShift = sizeof(T) * 8 - 1;
  static constexpr Key kSign = Key{1} << kSignShift;

  // Flipping bits puts the NaNs that have a sign before -Infinity. Subtracting their number wraps
  // them round to the end, behind the other NaNs.
  static constexpr Key NegativeNans() {
    return (Key{1} << (std::numeric_limits<T>::digits - 1)) - 1;
  }

  static Key Encode(Key bits) {
    if constexpr (std::is_floating_point_v<T>) {
      return (bits ^ (-(bits >> kSignShift) | kSign)) - NegativeNans();
    } else {
      return std::is_signed_v<T> ? bits ^ kSign : bits;
    }
  }

  static Key Decode(Key key) {
    if constexpr (std::is_floating_point_v<T>) {
      key += NegativeNans();
      return key ^ (((key >> kSignShift) - 1) | kSign);
    } else {
      return Encode(key);
    }
  }

  Key* Bits(size_t index) const { return reinterpret_cast<Key*>(values_ + index); }

  T* values_;
};

}  // namespace shmkit::arrays
