#include "bindings/datum_codec.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "bindings/call.h"
#include "table/layout.h"

namespace shmkit::bindings {
namespace {

// Node-API cannot say whether a string is one-byte, and its Latin-1 copy drops high bytes in
// silence. So strings are read as UTF-16, and narrowed here if that loses nothing.
//
// The units have only just been stored, some of them one by one. A load that spans several such
// stores stalls until they reach the cache, which takes as long as hashing a key. So a short string
// is loaded unit by unit, and a long one from its start, which was stored first.

// Units are handled in groups, which leave no odd ones over: a group of zeros follows the string.
constexpr size_t kGroup = 16;
using Units = uint16_t __attribute__((vector_size(kGroup * 2)));
using Bytes = uint8_t __attribute__((vector_size(kGroup)));

// These two return false, and change nothing, if a unit is beyond Latin-1.

[[gnu::always_inline]] inline bool NarrowShort(uint8_t* data, size_t length) {
  // Volatile, or the compiler would merge the loads.
  const auto* units = reinterpret_cast<const volatile uint16_t*>(data);
  uint64_t seen = 0;
  const auto word_at = [&](size_t first) {
    uint64_t word = 0;
    for (size_t i = 0; i < 8; i++) {
      const uint64_t unit = units[first + i];
      seen |= unit;
      word |= unit << i * 8;
    }
    return word;
  };
  const uint64_t low = word_at(0);
  const uint64_t high = length > 8 ? word_at(8) : 0;
  if (seen > 0xff) return false;
  std::memcpy(data, &low, sizeof low);
  std::memcpy(data + sizeof low, &high, sizeof high);
  return true;
}

bool NarrowLong(uint8_t* data, size_t length) {
  using Words = uint64_t __attribute__((vector_size(kGroup)));
  Words seen{};
  for (size_t i = 0; i < length; i += kGroup) {
    Words low;
    Words high;
    std::memcpy(&low, data + i * 2, sizeof low);
    std::memcpy(&high, data + i * 2 + sizeof low, sizeof high);
    seen |= low | high;
  }
  if (((seen[0] | seen[1]) & 0xff00'ff00'ff00'ff00) != 0) return false;
  for (size_t i = 0; i < length; i += kGroup) {
    Units units;
    std::memcpy(&units, data + i * 2, sizeof units);
    const Bytes bytes = __builtin_convertvector(units, Bytes);
    std::memcpy(data + i, &bytes, sizeof bytes);
  }
  return true;
}

[[gnu::always_inline]] inline Datum Narrow(uint8_t* data, size_t length) {
  std::memset(data + length * 2, 0, sizeof(Units));
  const bool narrowed = length <= kGroup ? NarrowShort(data, length) : NarrowLong(data, length);
  return {narrowed ? Form::kLatin1 : Form::kUtf16, data, narrowed ? length : length * 2};
}

napi_status CopyUnits(napi_env env, napi_value value, const ByteBuffer& scratch, size_t& length) {
  auto* units = reinterpret_cast<char16_t*>(scratch.data());
  return napi_get_value_string_utf16(env, value, units, length + 1, &length);
}

// Grows the scratch space, copies at most `max_length` units, and returns how many.
[[gnu::noinline]] size_t CopyAllUnits(napi_env env, napi_value value, size_t max_length,
                                      ByteBuffer& scratch) {
  size_t length = 0;
  Check(env, napi_get_value_string_utf16(env, value, nullptr, 0, &length));
  length = std::min(length, max_length);
  scratch.Resize((length + 2 * kGroup) * 2);
  Check(env, CopyUnits(env, value, scratch, length));
  return length;
}

using Decoder = Datum (*)(napi_env, napi_value, ByteBuffer&);

// Decodes up to `kMaxLength` units of a string, and hands any other value to `kDecodeOther`.
template <size_t kMaxLength, Decoder kDecodeOther>
Datum DecodeStringOr(napi_env env, napi_value value, ByteBuffer& scratch) {
  // One call is enough unless the string fills the scratch space.
  const size_t room = scratch.capacity() / 2 - kGroup;
  size_t length = room;
  if (CopyUnits(env, value, scratch, length) != napi_ok) return kDecodeOther(env, value, scratch);
  if (length == room) length = CopyAllUnits(env, value, kMaxLength, scratch);
  return Narrow(scratch.data(), length);
}

Datum Copy(Form form, const void* data, size_t size, ByteBuffer& scratch) {
  return {form, static_cast<uint8_t*>(std::memcpy(scratch.Resize(size), data, size)), size};
}

bool TryDecodeBytes(napi_env env, napi_value value, const ByteBuffer& scratch, Datum& out) {
  napi_typedarray_type type{};
  size_t length = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr) != napi_ok ||
      type != napi_uint8_array) {
    return false;
  }
  out = {Form::kBytes, length == 0 ? scratch.data() : static_cast<uint8_t*>(data), length};
  return true;
}

Datum DecodeBigInt(napi_env env, napi_value value, ByteBuffer& scratch) {
  size_t words = 0;
  if (napi_get_value_bigint_words(env, value, nullptr, &words, nullptr) != napi_ok) {
    ThrowWrongType("a key: a string, a number, a bigint or a Uint8Array");
  }
  const size_t kept = std::min(words, table::kMaxKeyBytes / 8 + 1);
  auto* magnitude = reinterpret_cast<uint64_t*>(scratch.Resize(kept * 8));
  int negative = 0;
  words = kept;
  Check(env, napi_get_value_bigint_words(env, value, &negative, &words, magnitude));
  return {negative != 0 ? Form::kNegativeBigInt : Form::kBigInt, scratch.data(), kept * 8};
}

[[gnu::noinline]] Datum DecodeOtherKey(napi_env env, napi_value value, ByteBuffer& scratch) {
  Datum datum{};
  double number = 0;
  if (napi_get_value_double(env, value, &number) == napi_ok) {
    // As in a Map: one zero, and one NaN.
    number = std::isnan(number) ? std::numeric_limits<double>::quiet_NaN() : number + 0.0;
    return Copy(Form::kNumber, &number, sizeof number, scratch);
  }
  if (TryDecodeBytes(env, value, scratch, datum)) {
    // Another thread may change shared bytes, and a key must match the hash it is filed under.
    if (datum.size == 0) return datum;
    return Copy(Form::kBytes, datum.data, std::min(datum.size, table::kMaxKeyBytes + 1), scratch);
  }
  return DecodeBigInt(env, value, scratch);
}

[[gnu::noinline]] Datum DecodeOtherPayload(napi_env env, napi_value value, ByteBuffer& scratch) {
  Datum datum{};
  double number = 0;
  if (napi_get_value_double(env, value, &number) == napi_ok) {
    if (std::isnan(number)) number = std::numeric_limits<double>::quiet_NaN();
    return Copy(Form::kNumber, &number, sizeof number, scratch);
  }
  if (!TryDecodeBytes(env, value, scratch, datum)) {
    ThrowWrongType("a payload: a string, a number or a Uint8Array");
  }
  return datum;
}

}  // namespace

Datum DecodeKey(napi_env env, napi_value value, ByteBuffer& scratch) {
  return DecodeStringOr<table::kMaxKeyBytes + 1, DecodeOtherKey>(env, value, scratch);
}

Datum DecodePayload(napi_env env, napi_value value, ByteBuffer& scratch) {
  return DecodeStringOr<SIZE_MAX, DecodeOtherPayload>(env, value, scratch);
}

napi_value Encode(napi_env env, const Datum& datum) {
  napi_value result = nullptr;
  napi_status status = napi_ok;
  if (datum.form == Form::kLatin1) {
    const auto* characters = reinterpret_cast<const char*>(datum.data);
    status = napi_create_string_latin1(env, characters, datum.size, &result);
  } else if (datum.form == Form::kUtf16) {
    const auto* units = reinterpret_cast<const char16_t*>(datum.data);
    status = napi_create_string_utf16(env, units, datum.size / 2, &result);
  } else if (datum.form == Form::kNumber && datum.size == sizeof(double)) {
    status = napi_create_double(env, *reinterpret_cast<const double*>(datum.data), &result);
  } else if (datum.form == Form::kBytes) {
    status = napi_create_buffer_copy(env, datum.size, datum.data, nullptr, &result);
  } else if (datum.form == Form::kBigInt || datum.form == Form::kNegativeBigInt) {
    status = napi_create_bigint_words(env, datum.form == Form::kBigInt ? 0 : 1, datum.size / 8,
                                      reinterpret_cast<const uint64_t*>(datum.data), &result);
  } else {
    ThrowCorrupt("a key or a value is of no known type");
  }
  Check(env, status);
  return result;
}

}  // namespace shmkit::bindings
