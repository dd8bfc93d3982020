#include "bindings/key_hash.h"

#include <array>
#include <string>
#include <vector>

#include "sketches/murmur.h"

namespace shmkit::bindings {
namespace {

[[gnu::noinline]] uint64_t HashLongString(napi_env env, napi_value key) {
  const std::string whole = Napi::String(env, key).Utf8Value();
  return sketches::HashBytes(whole.data(), whole.size());
}

uint64_t HashBigInt(napi_env env, napi_value key) {
  size_t count = 0;
  if (napi_get_value_bigint_words(env, key, nullptr, &count, nullptr) != napi_ok) {
    ThrowWrongType("a key: a string, a number, a bigint or a Uint8Array");
  }
  uint64_t single = 0;
  std::vector<uint64_t> several(count > 1 ? count : 0);
  uint64_t* words = count > 1 ? several.data() : &single;
  int negative = 0;
  Check(env, napi_get_value_bigint_words(env, key, &negative, &count, words));
  return sketches::HashBigInt(words, count, negative != 0);
}

[[gnu::noinline]] uint64_t HashNonString(napi_env env, napi_value key) {
  double number = 0;
  if (napi_get_value_double(env, key, &number) == napi_ok) return sketches::HashNumber(number);
  // Node-API leaves the type alone for a kind of array that is newer than it is.
  napi_typedarray_type type = napi_int8_array;
  size_t length = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(env, key, &type, &length, &data, nullptr, nullptr) == napi_ok &&
      type == napi_uint8_array) {
    return sketches::HashBytes(data, length);
  }
  return HashBigInt(env, key);
}

}  // namespace

uint64_t HashKey(const Call& call, napi_value key) {
  napi_env env = call.env();
  // The copy stops short of a character that does not fit, and ends with a zero.
  constexpr size_t kSlack = 5;
  std::array<char, 1024> text;  // NOLINT(*-member-init): only what is copied is read.
  size_t size = 0;
  if (napi_get_value_string_utf8(env, key, text.data(), text.size(), &size) != napi_ok) {
    return HashNonString(env, key);
  }
  if (size + kSlack > text.size()) return HashLongString(env, key);
  return sketches::HashBytes(text.data(), size);
}

}  // namespace shmkit::bindings
