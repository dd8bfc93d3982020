// Checked access to a call's arguments. This layer uses Node-API's C functions on hot paths, as
// each wrapper's own type check is one more call into the engine.
#pragma once

#include <napi.h>

#include <array>
#include <cstdint>
#include <string>

#include "bindings/environment.h"
#include "memory/region.h"

namespace shmkit::bindings {

[[noreturn]] void ThrowLastError(napi_env env);
[[noreturn]] void ThrowWrongType(const char* expected);

inline void Check(napi_env env, napi_status status) {
  if (status != napi_ok) ThrowLastError(env);
}

inline double ToNumber(napi_env env, napi_value value) {
  double number = 0;
  if (napi_get_value_double(env, value, &number) != napi_ok) ThrowWrongType("a number");
  return number;
}

// A whole number from 0 to `max`.
inline uint64_t ToInteger(napi_env env, napi_value value, uint64_t max) {
  const double number = ToNumber(env, value);
  if (!(number >= 0 && number <= static_cast<double>(max)) ||
      static_cast<double>(static_cast<int64_t>(number)) != number) {
    throw Failure(Code::kRange, "expected an integer from 0 to " + std::to_string(max));
  }
  return static_cast<uint64_t>(static_cast<int64_t>(number));
}

// Milliseconds, or Infinity, as microseconds. Rounds up, and saturates at thousands of years.
uint64_t ToMicros(napi_env env, napi_value value);

// The memory of a Uint8Array over a SharedArrayBuffer, which nobody can detach or shrink.
Region SharedMemoryOf(napi_env env, napi_value view);

class Call {
 public:
  static constexpr size_t kMaxArguments = 7;

  Call(napi_env env, napi_callback_info info, size_t arguments) : env_(env) {
    void* data = nullptr;
    napi_get_cb_info(env, info, &arguments, arguments_.data(), nullptr, &data);
    environment_ = static_cast<Environment*>(data);
  }

  Napi::Env env() const { return env_; }
  Environment& environment() const { return *environment_; }
  napi_value operator[](size_t index) const { return arguments_[index]; }

  double Number(size_t index) const { return ToNumber(env_, arguments_[index]); }
  uint64_t Integer(size_t index, uint64_t max) const {
    return ToInteger(env_, arguments_[index], max);
  }
  // Any number gives some index, which the look-up then checks.
  uint32_t Id(size_t index) const {
    uint32_t id = 0;
    if (napi_get_value_uint32(env_, arguments_[index], &id) != napi_ok) ThrowWrongType("a number");
    return id;
  }
  bool Boolean(size_t index) const;
  std::string Text(size_t index) const;
  Napi::Array Array(size_t index) const;

  template <typename T>
  T& Resource(size_t index) const {
    return environment_->Get<T>(Id(index));
  }

  napi_value Return(bool value) const {
    napi_value result = nullptr;
    napi_get_boolean(env_, value, &result);
    return result;
  }
  napi_value Return(double value) const {
    napi_value result = nullptr;
    napi_create_double(env_, value, &result);
    return result;
  }

 private:
  napi_env env_;
  Environment* environment_;
  std::array<napi_value, kMaxArguments> arguments_;
};

// Adds functions to the addon's exports. A body returns null for `undefined`, and may throw.
class Exports {
 public:
  Exports(Napi::Object object, Environment& environment)
      : object_(object), environment_(environment) {}

  template <napi_value (*kBody)(const Call&), size_t kArguments>
  void Add(const char* name) {
    static_assert(kArguments <= Call::kMaxArguments);
    Add(name, [](napi_env env, napi_callback_info info) -> napi_value {
      const Call call(env, info, kArguments);
      try {
        return kBody(call);
      } catch (...) {
        call.environment().Rethrow();
        return nullptr;
      }
    });
  }

  // For a function that cannot throw.
  void Add(const char* name, napi_callback callback);

 private:
  Napi::Object object_;
  Environment& environment_;
};

}  // namespace shmkit::bindings
