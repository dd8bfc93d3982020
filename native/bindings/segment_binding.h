#pragma once

#include <napi.h>

#include <memory>
#include <vector>

#include "bindings/call.h"
#include "bindings/environment.h"
#include "segment/segment.h"

namespace shmkit::bindings {

// An open segment. The structures on it share it, so it stays mapped until the last is closed.
class SegmentResource : public Resource {
 public:
  static constexpr Kind kKind = Kind::kSegment;

  // `view` keeps the SharedArrayBuffer of an unnamed segment alive, and is otherwise empty.
  SegmentResource(std::unique_ptr<Segment> segment, Napi::ObjectReference view);
  ~SegmentResource() override;

  Segment& segment() const { return *segment_; }

  // Maps a part of a named segment's payload into `view`, a Uint8Array over a SharedArrayBuffer,
  // until the segment is closed. Returns where in `view` that part starts. Not on Windows.
  size_t Expose(Napi::Object view, uint64_t offset, uint64_t bytes);

 private:
  struct Exposure {
    Napi::ObjectReference view;  // Declared first, so that it goes last.
    std::shared_ptr<os::Overlay> overlay;
  };

  Napi::ObjectReference view_;  // Declared first, so that it goes last.
  std::unique_ptr<Segment> segment_;
  std::vector<Exposure> exposures_;
};

void ExportSegments(Exports& exports);

// This system's way to show a part of a file as a SharedArrayBuffer.
void ExportExposure(Exports& exports);

}  // namespace shmkit::bindings
