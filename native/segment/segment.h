#pragma once

#include <memory>
#include <string>

#include "os/mapping.h"
#include "os/segment_file.h"
#include "segment/header.h"
#include "sync/words.h"

namespace shmkit {

// One thread's membership of a block of shared memory. Not for use by two threads.
class Segment {
 public:
  // Joins formatted memory that only this process has. The caller keeps the memory alive.
  explicit Segment(Region memory);
  // Joins a formatted file. The caller holds the file's gate; see named.h.
  Segment(const std::shared_ptr<os::SegmentFile>& file, const std::string& name);
  Segment(const Segment&) = delete;
  Segment& operator=(const Segment&) = delete;
  ~Segment();

  const Region& payload() const { return payload_; }
  const Region& memory() const { return memory_; }
  // Null unless the segment is a file.
  const std::shared_ptr<os::Mapping>& mapping() const { return mapping_; }
  // Null unless the segment is a file, and has not been left.
  const os::SegmentFile* file() const { return file_.get(); }
  const std::string& descriptor() const { return blueprint_.descriptor; }
  // Names the segment in an error message.
  const std::string& label() const { return label_; }
  const Header& header() const { return header_; }

  ParticipantId participant_id() const { return participant_id_; }
  uint32_t slot() const { return SlotOf(participant_id_); }

  // False only once that participant can never store to the segment again.
  bool IsAlive(ParticipantId id) const;

  void CountRecovery() { Add(header_.recoveries, 1); }

  // Gives the slot up, and removes the file if nobody else has it. The memory stays mapped,
  // but may turn to zeros. In a forked child this does nothing.
  void Leave() noexcept;

 private:
  Segment(std::shared_ptr<os::Mapping> mapping, std::string label);
  Segment(Region memory, std::string label);

  [[noreturn]] void ThrowFull() const;

  std::string label_;
  Region memory_;
  Blueprint blueprint_;
  Region payload_;
  Header& header_;
  std::shared_ptr<os::Mapping> mapping_;
  std::shared_ptr<os::SegmentFile> file_;
  ParticipantId participant_id_ = 0;  // Zero before joining and after leaving.
};

}  // namespace shmkit
