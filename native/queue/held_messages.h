// The messages that have left a queue's ring but keep their cells: leased, returned or dead.
//
// Each is on one list, and its cells are chained through their links. The caller holds the
// consumers' lock, and commits the journal.
#pragma once

#include "queue/cells.h"
#include "sync/journal.h"

namespace shmkit::queue {

class HeldMessages {
 public:
  HeldMessages(const Cells& cells, ConsumerState& state, Journal& journal)
      : cells_(cells), state_(state), journal_(journal) {}

  MessageHeader& HeaderOf(MessageId id) const { return cells_.HeaderIn(id - 1); }
  void Read(MessageId id, Message& out) const;

  // Takes the message at the head out of the ring. It is on no list yet.
  MessageId Hold(uint32_t message_cells);
  // Takes a message off its list, and puts its cells back in the ring.
  void Free(List& list, MessageId id);

  void Append(List& list, MessageId id);
  void Remove(List& list, MessageId id);

  // Any number is safe to ask about.
  bool IsLeasedTo(MessageId id, ParticipantId holder) const;

  // `visit(id)` may move that message to another list.
  template <typename Visit>
  void ForEach(const List& list, Visit visit) const {
    MessageId id = list.first;
    for (uint32_t left = std::min(list.count, cells_.count()); left > 0; left--) {
      const MessageId next = HeaderOf(id).next;
      visit(id);
      id = next;
    }
  }

 private:
  // In the link of a leased message's first cell, where no stored bytes can imitate it.
  static constexpr uint32_t kLeased = uint32_t{1} << 31;

  uint32_t CellAfter(uint32_t cell) const { return cells_.LinkOf(cell) & ~kLeased; }

  const Cells& cells_;
  ConsumerState& state_;
  Journal& journal_;
};

}  // namespace shmkit::queue
