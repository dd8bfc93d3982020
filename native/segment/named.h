// The life of a named segment: one file, which exists while somebody has it open.
//
// Each participant holds the file's claim of its slot number. One more claim, the gate, is held
// to create, join or remove the file. A creator takes its slot before it opens the gate, so a file
// with no slot claimed is a leftover, whatever state it is in, and is replaced.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "segment/segment.h"

namespace shmkit {

struct NameRequest {
  std::string directory;  // Absolute.
  std::string name;
  uint64_t timeout_micros;  // How long to wait at the gate.
};

// Joins the live segment of that name. If there is none, creates it from `blueprint`, or returns
// null if that is null.
std::unique_ptr<Segment> JoinNamed(const NameRequest& request, const Blueprint* blueprint);

enum class FileState {
  kInUse,
  kBusy,  // Nobody has a slot, but somebody is at the gate: creating the file, or removing it.
  kLeftover,
  kForeign,  // Has a segment's name, and other contents.
};

struct FileReport {
  FileState state;
  uint32_t participants;
  std::string descriptor;  // Empty if the header is unfinished, damaged or of another release.
  uint64_t bytes;
};

// Looks at the file of that name, if there is one. Changes nothing, and never waits.
std::optional<FileReport> ProbeNamed(const NameRequest& request);

// Removes the file of that name if it is a leftover, and returns what it was.
std::optional<FileState> RemoveNamed(const NameRequest& request);

// Drops the slot's claim, and removes the file if that was the last.
void LeaveNamed(os::SegmentFile& file, uint32_t slot) noexcept;

}  // namespace shmkit
