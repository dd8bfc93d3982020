#include "bindings/signal_binding.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "bindings/segment_binding.h"
#include "os/wait.h"
#include "sync/signal.h"
#include "sync/watcher.h"

namespace shmkit::bindings {

// Carries a Watcher's reports to the event loop, and does not keep that alive.
class WakeChannel {
 public:
  WakeChannel(napi_env env, napi_value listener, Watcher::Reach reach) : reach_(reach) {
    Check(env,
          napi_create_threadsafe_function(env, listener, nullptr, Napi::String::New(env, "shmkit"),
                                          0, 1, nullptr, nullptr, nullptr, Deliver, &function_));
    napi_unref_threadsafe_function(env, function_);
    // Hooks run newest first: the thread ends before Node destroys the function that it calls,
    // and that before the Environment destroys this object.
    const auto stop = [](void* self) { static_cast<WakeChannel*>(self)->Stop(); };
    napi_add_env_cleanup_hook(env, stop, this);
  }

  void Watch(uint32_t id, const uint32_t& word, uint32_t expected) {
    if (stopped_) return;
    if (!watcher_) watcher_.emplace([this](uint32_t changed) { Send(changed); }, reach_);
    watcher_->Watch(id, word, expected);
  }

  void Forget(uint32_t id) {
    if (watcher_) watcher_->Forget(id);
  }

 private:
  void Stop() {
    stopped_ = true;
    watcher_.reset();
  }

  void Send(uintptr_t id) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the pointer only carries the number.
    napi_call_threadsafe_function(function_, reinterpret_cast<void*>(id), napi_tsfn_nonblocking);
  }

  static void Deliver(napi_env env, napi_value listener, void* /*context*/, void* data) {
    if (env == nullptr) return;
    napi_value id = nullptr;
    napi_create_uint32(env, static_cast<uint32_t>(reinterpret_cast<uintptr_t>(data)), &id);
    // In a worker that is being terminated this fails, and there is nobody left to tell.
    napi_call_function(env, listener, listener, 1, &id, nullptr);
  }

  Watcher::Reach reach_;
  napi_threadsafe_function function_ = nullptr;
  std::optional<Watcher> watcher_;
  bool stopped_ = false;
};

namespace {

// A worker cannot be terminated in the middle of a native call. Matches MAX_SLEEP_MS in lib.
constexpr uint64_t kLongestCallMicros = 25'000;

struct SignalResource : Resource {
  static constexpr Kind kKind = Kind::kSignal;

  SignalResource(std::shared_ptr<SegmentResource> on, uint32_t& at)
      : Resource(kKind), owner(std::move(on)), word(at) {}
  // Runs before `owner` lets the memory go.
  ~SignalResource() override { Unwatch(); }

  void Unwatch() const {
    if (channel) channel->Forget(id);
  }

  std::shared_ptr<SegmentResource> owner;
  uint32_t& word;
  uint32_t id = 0;
  std::shared_ptr<WakeChannel> channel;  // Null until the first watch.
};

uint32_t ExpectedOf(const Call& call) { return static_cast<uint32_t>(call.Integer(1, UINT32_MAX)); }

uint64_t MicrosOf(const Call& call) {
  return std::min(ToMicros(call.env(), call[2]), kLongestCallMicros);
}

// (onWake, manyWords)
napi_value Listen(const Call& call) {
  if (!Napi::Value(call.env(), call[0]).IsFunction()) ThrowWrongType("a function");
  auto& channel = call.environment().wake_channel;
  const auto reach = call.Boolean(1) ? Watcher::Reach::kManyWords : Watcher::Reach::kOneWord;
  if (!channel) channel = std::make_shared<WakeChannel>(call.env(), call[0], reach);
  return nullptr;
}

// (segment, byteOffset)
napi_value Open(const Call& call) {
  auto owner = call.environment().Share<SegmentResource>(call.Id(0));
  const Region& payload = owner->segment().payload();
  const uint64_t offset = call.Integer(1, kMaxPayloadBytes);
  if (!payload.Holds<uint32_t>(offset)) {
    throw Failure(Code::kRange, "a signal must be an aligned word of the payload");
  }
  const auto signal = std::make_shared<SignalResource>(owner, payload.At<uint32_t>(offset));
  signal->id = call.environment().Add(signal);
  return Napi::Number::New(call.env(), signal->id);
}

// (signal)
napi_value WakeAll(const Call& call) {
  os::WakeAll(call.Resource<SignalResource>(0).word);
  return nullptr;
}

// (signal, expected, ms) => whether the word changed
napi_value Spin(const Call& call) {
  const uint32_t& word = call.Resource<SignalResource>(0).word;
  return call.Return(SpinWhileEqual(word, ExpectedOf(call), MicrosOf(call)));
}

// (signal, expected, ms)
napi_value Sleep(const Call& call) {
  os::WaitWhileEqual(call.Resource<SignalResource>(0).word, ExpectedOf(call), MicrosOf(call));
  return nullptr;
}

// (signal, expected)
napi_value Watch(const Call& call) {
  auto& signal = call.Resource<SignalResource>(0);
  signal.channel = call.environment().wake_channel;
  if (!signal.channel) ThrowWrongType("a call of signalListen first");
  signal.channel->Watch(signal.id, signal.word, ExpectedOf(call));
  return nullptr;
}

// (signal)
napi_value Unwatch(const Call& call) {
  call.Resource<SignalResource>(0).Unwatch();
  return nullptr;
}

}  // namespace

void ExportSignals(Exports& exports) {
  exports.Add<Listen, 2>("signalListen");
  exports.Add<Open, 2>("signalOpen");
  exports.Add<WakeAll, 1>("signalWakeAll");
  exports.Add<Spin, 3>("signalSpin");
  exports.Add<Sleep, 3>("signalSleep");
  exports.Add<Watch, 2>("signalWatch");
  exports.Add<Unwatch, 1>("signalUnwatch");
}

}  // namespace shmkit::bindings
