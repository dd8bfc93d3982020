#pragma once

#include <napi.h>

#include <cstdint>
#include <memory>
#include <vector>

#include "arrays/simd/instruction_set.h"
#include "failure.h"
#include "memory/byte_buffer.h"
#include "queue/cells.h"
#include "sync/haste.h"
#include "table/shard.h"

namespace shmkit::bindings {

class WakeChannel;

// Something that JavaScript holds by number. A number is cheaper to pass than a wrapped object,
// and a wrong one is only an index to check.
class Resource {
 public:
  enum class Kind : uint8_t { kSegment, kSignal, kTable, kRows, kQueue, kBloom, kOrdered };

  explicit Resource(Kind kind) : kind_(kind) {}
  Resource(const Resource&) = delete;
  Resource& operator=(const Resource&) = delete;
  virtual ~Resource() = default;

  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

// Where calls leave results for JavaScript. lib/backend/native/mailbox.ts has the other side.
struct Mailbox {
  uint8_t tag;    // Of the value that was last read.
  Haste haste;    // Set by JavaScript.
  uint32_t hash;  // Of that value's key, in a table.
  // The last Sighting.
  double stamp_index;
  double stamp_low;
  double stamp_high;
  double until;
};

// The addon's state in one thread. Everything in it is closed when that thread's Node environment
// ends, which is how a terminated worker gives its participant slots up.
class Environment {
 public:
  static Environment& Create(Napi::Env env);
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment() { HasteFlags::Remove(mailbox_->haste); }

  // `make_error(code, message)` gives the exception to throw. `mailbox` is a view of a
  // SharedArrayBuffer.
  void Connect(Napi::Function make_error, Napi::Value mailbox);

  uint32_t Add(std::shared_ptr<Resource> resource);
  void Remove(uint32_t id);

  // The reference lasts until JavaScript next runs, since that may close the resource.
  template <typename T>
  T& Get(uint32_t id) const {
    if (id >= resources_.size() || !resources_[id] || resources_[id]->kind() != T::kKind) {
      ThrowClosed();
    }
    return static_cast<T&>(*resources_[id]);
  }

  template <typename T>
  std::shared_ptr<T> Share(uint32_t id) const {
    return std::shared_ptr<T>(resources_.size() > id ? resources_[id] : nullptr, &Get<T>(id));
  }

  void SetLastTag(uint8_t tag) { mailbox_->tag = tag; }
  Mailbox& mailbox() const { return *mailbox_; }

  // Turns the exception in flight into a JavaScript one.
  void Rethrow() noexcept;

  // Scratch space, so that a call allocates nothing. Its contents too last until JavaScript runs.
  ByteBuffer key;
  ByteBuffer value;
  ByteBuffer expected;
  table::Reading reading;
  queue::Message message;

  // Null until this thread first waits asynchronously.
  std::shared_ptr<WakeChannel> wake_channel;

  // What this thread's kernels run on. Always a supported set.
  arrays::InstructionSet simd = arrays::InstructionSet::kScalar;

 private:
  explicit Environment(Napi::Env env) : env_(env) {}

  [[noreturn]] static void ThrowClosed();
  void Throw(Code code, const char* message);

  Napi::Env env_;
  std::vector<std::shared_ptr<Resource>> resources_;
  std::vector<uint32_t> free_ids_;
  Napi::FunctionReference make_error_;
  Napi::ObjectReference mailbox_view_;
  Mailbox unconnected_{};
  Mailbox* mailbox_ = &unconnected_;
};

}  // namespace shmkit::bindings
