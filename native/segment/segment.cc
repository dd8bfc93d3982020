#include "segment/segment.h"

#include <utility>

#include "segment/named.h"

namespace shmkit {

Segment::Segment(Region memory, std::string label)
    : label_(std::move(label)),
      memory_(memory),
      blueprint_(ReadBlueprint(memory, label_)),
      payload_(memory.Slice(memory.size() - blueprint_.payload_bytes, blueprint_.payload_bytes)),
      header_(memory.At<Header>(0)) {}

Segment::Segment(std::shared_ptr<os::Mapping> mapping, std::string label)
    : Segment(Region(mapping->data(), mapping->size()), std::move(label)) {
  mapping_ = std::move(mapping);
}

Segment::Segment(Region memory) : Segment(memory, "an unnamed structure") {
  for (uint32_t slot = 0; slot < kMaxParticipants; slot++) {
    const ParticipantId previous = Load(header_.slots[slot]);
    const ParticipantId id = NextId(previous, slot);
    if ((previous & kLiveBit) == 0 && CompareAndSet(header_.slots[slot], previous, id)) {
      participant_id_ = id;
      return;
    }
  }
  ThrowFull();
}

Segment::Segment(const std::shared_ptr<os::SegmentFile>& file, const std::string& name)
    : Segment(file->Map(), '"' + name + '"') {
  for (uint32_t slot = 0; slot < kMaxParticipants; slot++) {
    if (!file->TryClaim(slot)) continue;
    // Until the next line a killed predecessor looks alive again, which only delays its repair.
    participant_id_ = NextId(Load<kAcquire>(header_.slots[slot]), slot);
    Store<kSeqCst>(header_.slots[slot], participant_id_);
    file_ = file;
    return;
  }
  ThrowFull();
}

Segment::~Segment() {
  Leave();
  if (mapping_.use_count() > 1) mapping_->Disconnect();
}

void Segment::ThrowFull() const {
  throw Failure(Code::kFull, label_ + " is open in " + std::to_string(kMaxParticipants) +
                                 " threads, which is the limit. Close it where it is not needed.");
}

bool Segment::IsAlive(ParticipantId id) const {
  // Acquire: whoever finds a participant gone must see all that it wrote.
  if ((id & kLiveBit) == 0 || Load<kAcquire>(header_.slots[SlotOf(id)]) != id) {
    return false;
  }
  return !file_ || id == participant_id_ || file_->IsClaimedByOthers(SlotOf(id), 1);
}

void Segment::Leave() noexcept {
  if (participant_id_ == 0 || (file_ && file_->IsInherited())) return;
  Store<kRelease>(header_.slots[slot()], participant_id_ & ~kLiveBit);
  if (file_) LeaveNamed(*file_, slot());
  file_.reset();
  participant_id_ = 0;
}

}  // namespace shmkit
