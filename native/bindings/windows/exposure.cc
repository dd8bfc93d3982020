// Windows cannot map a file over memory that is in use, and Node-API cannot make a
// SharedArrayBuffer over a mapping. V8 can, and Node exports its functions.
//
// They are looked up by their decorated names, which spell out every type, so a V8 that has changed
// one is not called. Their C++ types are Microsoft's, whose layout has been fixed since 2015: a
// class comes back through a hidden first argument, and goes in by address, for the callee to
// destroy.
#include <cstdint>
#include <memory>

#include "bindings/segment_binding.h"
#include "bindings/windows/host.h"

namespace shmkit::bindings {
namespace {

// The count behind a std::shared_ptr<v8::BackingStore>.
struct Count {
  struct Methods {
    void (*destroy_object)(Count*);
    void (*delete_count)(Count*);
  };

  const Methods* methods;
  uint32_t uses;
  uint32_t weak_uses;
  void* store;
};

struct SharedStore {
  void* store;
  Count* count;
};

template <typename Function>
Function* Find(const char* name) {
  return reinterpret_cast<Function*>(FindInHost(name));
}

struct V8 {
  using Deleter = void(void* data, size_t bytes, void* hint);
  using Isolate = void*();
  using NewStore = void**(void** out, void* data, size_t bytes, Deleter* deleter, void* hint);
  using NewBuffer = napi_value*(napi_value* out, void* isolate, SharedStore* store);
  using Method = void(void* store);

  Isolate* isolate = Find<Isolate>("?GetCurrent@Isolate@v8@@SAPEAV12@XZ");
  NewStore* new_store = Find<NewStore>(
      "?NewBackingStore@SharedArrayBuffer@v8@@SA?AV?$unique_ptr@VBackingStore@v8@@U?$default_delete"
      "@VBackingStore@v8@@@std@@@std@@PEAX_KP6AX010@Z0@Z");
  NewBuffer* new_buffer = Find<NewBuffer>(
      "?New@SharedArrayBuffer@v8@@SA?AV?$Local@VSharedArrayBuffer@v8@@@2@PEAVIsolate@2@V?$shared_"
      "ptr"
      "@VBackingStore@v8@@@std@@@Z");
  Method* destroy_store = Find<Method>("??1BackingStore@v8@@QEAA@XZ");
  Method* free_store = Find<Method>("??3BackingStore@v8@@SAXPEAX@Z");

  bool IsWhole() const { return isolate && new_store && new_buffer && destroy_store && free_store; }
};

const V8& Engine() {
  static const V8 engine;
  return engine;
}

constexpr Count::Methods kCountMethods{
    [](Count* count) {
      Engine().destroy_store(count->store);
      Engine().free_store(count->store);
    },
    [](Count* count) { delete count; },
};

// (segment, byteOffset, byteLength): a SharedArrayBuffer over that part of a named segment's
// payload.
napi_value Share(const Call& call) {
  using Keeper = std::shared_ptr<os::Mapping>;
  const Segment& segment = call.Resource<SegmentResource>(0).segment();
  if (!segment.mapping()) ThrowWrongType("a named segment");
  const uint64_t offset = call.Integer(1, segment.payload().size());
  const uint64_t bytes = call.Integer(2, segment.payload().size() - offset);
  if (bytes == 0 || offset % sizeof(uint64_t) != 0) {
    throw Failure(Code::kRange, "expected at least one byte, at a multiple of eight");
  }
  const V8& v8 = Engine();
  if (!v8.IsWhole()) {
    throw Failure(Code::kPermission,
                  "on Windows, this runtime cannot view a column of a named table. Use get and "
                  "set, leave the name out, or run on Node.");
  }
  // The buffer keeps the addresses mapped, in whichever thread it is collected last.
  const auto release = [](void*, size_t, void* keeper) { delete static_cast<Keeper*>(keeper); };
  auto* count = new Count{&kCountMethods, 1, 1, nullptr};
  v8.new_store(&count->store, segment.payload().base() + offset, bytes, release,
               new Keeper(segment.mapping()));
  SharedStore shared{count->store, count};
  napi_value buffer = nullptr;  // In Node, this is a v8::Local.
  v8.new_buffer(&buffer, v8.isolate(), &shared);
  return buffer;
}

}  // namespace

void ExportExposure(Exports& exports) { exports.Add<Share, 3>("segmentShare"); }

}  // namespace shmkit::bindings
