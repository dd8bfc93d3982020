// Where an ordered collection keeps what. All zeros is an empty one.
//
//   payload  | State | journal | buckets | heap of entries and nodes ...
//
// A hash index finds an entry by its key, and a counted B+ tree keeps the entries in order. Links
// are byte offsets from the start of the payload, and zero is none.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "datum.h"
#include "memory/heap.h"
#include "sync/robust_lock.h"

namespace shmkit::ordered {

constexpr size_t kMinPayloadBytes = size_t{48} * 1024;
constexpr size_t kMaxPayloadBytes = size_t{1} << 31;
constexpr uint32_t kMaxRows = uint32_t{1} << 20;

// A value up to this long is overwritten where it stands, by another of its length.
constexpr size_t kMaxOverwriteBytes = 512;

// What decides an entry's place: lib/backend/ordered.ts.
enum class Order : uint8_t { kKey, kScore, kPriority };

// All participants must pass the same.
struct Shape {
  Order order;
  size_t max_entry_bytes;
};

// Followed by the key, and then the value.
struct Entry {
  uint32_t heap_word;
  uint32_t next;  // In its bucket, or among the staged.
  uint16_t key_bytes;
  Form key_form : 4;
  Form value_form : 4;
  uint8_t tag;
  uint32_t value_bytes;
};

// An entry as the tree knows it. Items are ordered by `major`, then `minor`, and only then by their
// entries' keys, so most comparisons stay within the node.
struct [[gnu::packed, gnu::aligned(4)]] Item {
  uint64_t major;
  uint64_t minor;
  uint32_t entry;
};

// A subtree. Its lowest item serves as the separator, which therefore needs no memory of its own.
struct Branch {
  Item lowest;
  uint32_t node;
  uint32_t count;  // Of the items below.
};

constexpr uint32_t kMaxSlots = 32;
constexpr uint32_t kMinSlots = 10;  // In any node but the root.
constexpr uint32_t kMaxHeight = 8;

template <typename Slot>
struct Node {
  uint32_t heap_word;
  uint32_t size;
  std::array<Slot, kMaxSlots> slots;
};
using Leaf = Node<Item>;
using Inner = Node<Branch>;

struct TreeState {
  uint32_t root;
  uint32_t height;  // Zero when empty, and one when the root is a leaf.
  uint32_t count;
};

// Whoever takes the lock and finds it other than ready makes it so.
enum class Phase : uint32_t {
  kZeros,
  kReady,
  kClearing,
  kStaging,   // The staged entries are to be dropped.
  kAccepted,  // The staged entries are to be kept.
};

struct State {
  uint32_t arrival;  // A signal.
  std::array<uint8_t, kPaddingBytes - sizeof(uint32_t)> padding;
  LockState lock;
  Phase phase;
  uint32_t journal_used;
  uint64_t arrivals;  // Orders equal priorities.
  TreeState tree;
  uint32_t staged;  // A batch's entries that are in the tree, and not yet in the index.
  HeapState heap;
};

struct Layout {
  static constexpr uint32_t kJournal = RoundUp(uint32_t{sizeof(State)}, 8);

  // Throws a range failure if the shape does not suit a payload of that size.
  Layout(const Shape& shape, size_t payload_bytes);

  uint32_t journal_bytes;
  uint32_t buckets;
  uint32_t bucket_count;  // Zero under Order::kPriority, where nothing is found by key.
  uint32_t heap;
};

}  // namespace shmkit::ordered
