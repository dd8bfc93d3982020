// The payload of a queue. All zeros is an empty one.
//
//   0          128        256       2048
//   | readable | writable | control | order: u32 a cell | links: u32 a cell | cells |
//
// `order` is a ring of cell numbers, divided by three cursors that only move forward:
//
//   released      head               tail             released + one lap
//   | vacant      | waiting messages | free cells     |
//
// Producers move `tail` under one lock, and consumers move the other two under another. A message
// that is leased is held: its cells leave the ring, so there are as many vacant places as held
// cells. Cells come back in at `released`. So a held message keeps nothing but its own cells from
// being used, and while none is held `order` is never written and stays in every core's cache.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "datum.h"
#include "sync/robust_lock.h"

namespace shmkit::queue {

constexpr size_t kReadableOffset = 0;
constexpr size_t kWritableOffset = kPaddingBytes;
constexpr size_t kProducersOffset = 2 * kPaddingBytes;
constexpr size_t kTailOffset = 3 * kPaddingBytes;
constexpr size_t kReleasedOffset = 4 * kPaddingBytes;
constexpr size_t kConsumersOffset = 5 * kPaddingBytes;
constexpr size_t kLogOffset = 6 * kPaddingBytes;
constexpr size_t kLogBytes = 256;
constexpr size_t kControlBytes = 2048;

constexpr size_t kCellBytes = 64;
constexpr uint32_t kMaxCells = uint32_t{1} << 25;

constexpr size_t PayloadBytesFor(uint32_t cells) {
  return kControlBytes + cells * (kCellBytes + 2 * sizeof(uint32_t));
}

struct Shape {
  uint32_t cells;
  uint32_t max;           // Messages, held ones included. Zero for no limit.
  uint32_t max_attempts;  // Zero for no limit.
};

// A place in the ring, or a length of it. One store changes all of it.
struct alignas(8) Cursor {
  uint32_t cells : 31;  // Modulo two laps, so that a full ring differs from an empty one.
  uint32_t ended : 1;   // Only in `tail` and copies of it.
  uint32_t messages;    // Wraps.
};
static_assert(sizeof(Cursor) == sizeof(uint64_t));

// A cell's number plus one, so that zero is none. Names a held message by its first cell.
using MessageId = uint32_t;

struct List {
  MessageId first;
  MessageId last;
  uint32_t count;
};

struct ProducerState {
  LockState lock;
  Cursor known_released;  // May lag. Spares a look at a line that consumers keep writing.
};

struct ConsumerState {
  LockState lock;
  Cursor known_tail;  // May lag, but is never behind `head`.
  Cursor head;
  Cursor held;  // What the lists hold. `released` is `head` less this, published afterwards.
  uint32_t journal_used;
  List returned;
  List leased;
  List dead;
};
static_assert(sizeof(ConsumerState) <= kPaddingBytes);

// Starts a message's first cell. The stored bytes follow, and run on through its other cells.
struct MessageHeader {
  uint32_t bytes;
  uint32_t millis_low;  // When it was offered, in 48 bits.
  uint16_t millis_high;
  uint8_t tag;
  Form form;
  uint32_t attempts;
  // Meaningful only while it is held.
  ParticipantId holder;
  MessageId next;
  MessageId previous;

  uint64_t millis() const { return uint64_t{millis_high} << 32 | millis_low; }
};
static_assert(sizeof(MessageHeader) == 28);

constexpr size_t CellsFor(size_t stored_bytes) {
  return (sizeof(MessageHeader) + stored_bytes + kCellBytes - 1) / kCellBytes;
}

}  // namespace shmkit::queue
