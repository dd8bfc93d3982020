// What every segment starts with.
//
//   0            128                 4224             payload offset, 4608 as a rule
//   | identity   | participant slots | descriptor ... | payload ...
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

#include "memory/region.h"

namespace shmkit {

constexpr uint64_t kSegmentMagic = 0x4e'74'69'6b'6d'68'73'00;  // "\0shmkitN" in little-endian.

// Covers the header and every payload. Raise it when the meaning of any shared byte changes.
constexpr uint32_t kLayoutVersion = 1;

constexpr uint32_t kMaxParticipants = 1024;
constexpr size_t kMaxDescriptorBytes = size_t{1} << 16;
constexpr uint64_t kMaxPayloadBytes = uint64_t{32} << 30;

// Names one participant for as long as it lives: | generation: 21 | slot: 10 | live: 1 |
// A slot holds its participant's id, and keeps it without the live bit after a clean exit.
using ParticipantId = uint32_t;
constexpr ParticipantId kLiveBit = 1;

constexpr uint32_t SlotOf(ParticipantId id) { return (id >> 1) % kMaxParticipants; }

// The id of whoever takes `slot` after `previous`.
constexpr ParticipantId NextId(ParticipantId previous, uint32_t slot) {
  constexpr uint32_t kGenerationShift = 11;
  return (((previous >> kGenerationShift) + 1) << kGenerationShift) | (slot << 1) | kLiveBit;
}

using HashKey = std::array<uint64_t, 2>;

struct Header {
  uint64_t magic;           // These two fields stay where they are in every layout version.
  uint32_t layout_version;  //
  uint32_t descriptor_bytes;
  uint64_t payload_bytes;
  uint64_t recoveries;
  HashKey hash_key;
  std::array<uint8_t, 16> id;
  uint64_t name_digest;  // Of the name that a file was created under. Zero if none is recorded.
  std::array<uint8_t, 56> unused;
  std::array<ParticipantId, kMaxParticipants> slots;
};
static_assert(sizeof(Header) == 4224);

// What a segment is made from.
struct Blueprint {
  std::string descriptor;  // Says what the payload holds. Opaque to the core.
  uint64_t payload_bytes;  // The payload starts as zeros: every structure's empty state.
};

// Header and payload together. Throws a range failure past the limits above.
uint64_t SegmentBytes(const Blueprint& blueprint);

// Writes a header into SegmentBytes(blueprint) bytes of zeros.
void FormatSegment(Region memory, const Blueprint& blueprint);

// Reads back what `memory` was formatted with. Throws MISMATCH if it is another format, and
// CORRUPT if its lengths do not add up. `label` names it in the message.
Blueprint ReadBlueprint(Region memory, const std::string& label);

}  // namespace shmkit
