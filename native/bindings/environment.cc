#include "bindings/environment.h"

#include <new>
#include <utility>

#include "bindings/call.h"

namespace shmkit::bindings {
namespace {

const char* NameOf(Code code) {
  switch (code) {
    case Code::kFull:
      return "ERR_SHMKIT_FULL";
    case Code::kMismatch:
      return "ERR_SHMKIT_MISMATCH";
    case Code::kNoSpace:
      return "ERR_SHMKIT_NO_SPACE";
    case Code::kPermission:
      return "ERR_SHMKIT_PERMISSION";
    case Code::kClosed:
      return "ERR_SHMKIT_CLOSED";
    case Code::kTimeout:
      return "ERR_SHMKIT_TIMEOUT";
    case Code::kCorrupt:
      return "ERR_SHMKIT_CORRUPT";
    case Code::kRange:
      return "RangeError";
    case Code::kType:
      break;
  }
  return "TypeError";
}

}  // namespace

Environment& Environment::Create(Napi::Env env) {
  auto* environment = new Environment(env);
  // Hooks run newest first, so this one runs while the references in it can still be deleted.
  const auto destroy = [](void* data) { delete static_cast<Environment*>(data); };
  napi_add_env_cleanup_hook(env, destroy, environment);
  return *environment;
}

void Environment::Connect(Napi::Function make_error, Napi::Value mailbox) {
  const Region memory = SharedMemoryOf(env_, mailbox);
  if (memory.size() < sizeof(Mailbox) ||
      reinterpret_cast<uintptr_t>(memory.base()) % alignof(Mailbox) != 0) {
    throw Failure(Code::kRange, "the mailbox must be 40 aligned bytes");
  }
  HasteFlags::Remove(mailbox_->haste);
  make_error_ = Napi::Persistent(make_error);
  mailbox_view_ = Napi::Persistent(mailbox.As<Napi::Object>());
  mailbox_ = reinterpret_cast<Mailbox*>(memory.base());
  HasteFlags::Add(mailbox_->haste);
}

uint32_t Environment::Add(std::shared_ptr<Resource> resource) {
  if (free_ids_.empty()) {
    resources_.push_back(std::move(resource));
    return static_cast<uint32_t>(resources_.size() - 1);
  }
  const uint32_t id = free_ids_.back();
  free_ids_.pop_back();
  resources_[id] = std::move(resource);
  return id;
}

void Environment::Remove(uint32_t id) {
  if (id >= resources_.size() || !resources_[id]) ThrowClosed();
  free_ids_.push_back(id);
  resources_[id].reset();
}

void Environment::ThrowClosed() {
  throw Failure(Code::kClosed, "the structure is closed. Open it again to use it.");
}

void Environment::Throw(Code code, const char* message) {
  if (make_error_.IsEmpty()) {
    napi_throw_error(env_, NameOf(code), message);
    return;
  }
  napi_throw(env_, make_error_.Call(
                       {Napi::String::New(env_, NameOf(code)), Napi::String::New(env_, message)}));
}

void Environment::Rethrow() noexcept {
  try {
    try {
      throw;
    } catch (const Failure& failure) {
      Throw(failure.code(), failure.what());
    } catch (const std::bad_alloc&) {
      Throw(Code::kNoSpace, "this process is out of private memory. Use smaller values.");
    }
  } catch (const Napi::Error& error) {
    // In a worker that is being terminated this fails, and there is nobody left to tell.
    napi_value thrown = nullptr;
    try {
      thrown = error.Value();
    } catch (const Napi::Error&) {
      return;
    }
    napi_throw(env_, thrown);
  } catch (const std::exception& error) {
    napi_throw_error(env_, nullptr, error.what());
  }
}

}  // namespace shmkit::bindings
