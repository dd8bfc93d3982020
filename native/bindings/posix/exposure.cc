// Node-API cannot make a SharedArrayBuffer over a mapping, so the file is mapped over one.
#include "bindings/segment_binding.h"

namespace shmkit::bindings {
namespace {

// (byteLength): how long a buffer must be for segmentExpose.
napi_value RoomToExpose(const Call& call) {
  return call.Return(static_cast<double>(os::Overlay::RoomFor(call.Integer(0, kMaxPayloadBytes))));
}

// (segment, view, byteOffset, byteLength)
napi_value Expose(const Call& call) {
  auto& resource = call.Resource<SegmentResource>(0);
  const uint64_t offset = call.Integer(2, resource.segment().payload().size());
  const uint64_t bytes = call.Integer(3, resource.segment().payload().size() - offset);
  const Napi::Object view(call.env(), call[1]);
  return call.Return(static_cast<double>(resource.Expose(view, offset, bytes)));
}

}  // namespace

size_t SegmentResource::Expose(Napi::Object view, uint64_t offset, uint64_t bytes) {
  const Region room = SharedMemoryOf(view.Env(), view);
  if (segment_->file() == nullptr) ThrowWrongType("a named segment");
  if (bytes == 0 || room.size() < os::Overlay::RoomFor(bytes)) {
    throw Failure(Code::kRange, "expected at least one byte, and a buffer with room for them");
  }
  const uint64_t start = segment_->memory().size() - segment_->payload().size() + offset;
  exposures_.push_back(
      {Napi::Persistent(view), segment_->file()->MapOver(room.base(), start, bytes)});
  return static_cast<size_t>(exposures_.back().overlay->data() - room.base());
}

void ExportExposure(Exports& exports) {
  exports.Add<RoomToExpose, 1>("segmentRoomToExpose");
  exports.Add<Expose, 4>("segmentExpose");
}

}  // namespace shmkit::bindings
