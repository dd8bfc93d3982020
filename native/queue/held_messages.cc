#include "queue/held_messages.h"

namespace shmkit::queue {

void HeldMessages::Read(MessageId id, Message& out) const {
  cells_.Read(
      id - 1, state_.held.cells, [this](uint32_t cell) { return CellAfter(cell); }, out);
}

MessageId HeldMessages::Hold(uint32_t message_cells) {
  const Cursor head = state_.head;
  const uint32_t first = cells_.CellAt(head.cells);
  // Not journaled: the links of cells in the ring mean nothing.
  for (uint32_t i = 1, cell = first; i < message_cells; i++) {
    const uint32_t next = cells_.CellAt(cells_.Forward(head.cells, i));
    cells_.LinkOf(cell) = next;
    cell = next;
  }
  journal_.Set(state_.head, cells_.Past(head, message_cells));
  journal_.Set(state_.held, cells_.Past(state_.held, message_cells));
  return first + 1;
}

void HeldMessages::Free(List& list, MessageId id) {
  const uint32_t count = cells_.CellsOf(HeaderOf(id), state_.held.cells);
  const uint32_t vacant = cells_.Before(state_.head, state_.held).cells;
  Remove(list, id);
  // Not journaled: vacant places mean nothing either.
  for (uint32_t i = 0, cell = id - 1; i < count; i++) {
    if (i > 0) cell = CellAfter(cell);
    cells_.SetCellAt(cells_.Forward(vacant, i), cell);
  }
  journal_.Set(state_.held, cells_.Before(state_.held, cells_.Past({}, count)));
}

void HeldMessages::Append(List& list, MessageId id) {
  MessageHeader& header = HeaderOf(id);
  journal_.Set(header.next, 0);
  journal_.Set(header.previous, list.last);
  journal_.Set(list.last != 0 ? HeaderOf(list.last).next : list.first, id);
  journal_.Set(list.last, id);
  journal_.Set(list.count, list.count + 1);
  if (&list == &state_.leased) journal_.Set(cells_.LinkOf(id - 1), CellAfter(id - 1) | kLeased);
}

void HeldMessages::Remove(List& list, MessageId id) {
  const MessageHeader& header = HeaderOf(id);
  journal_.Set(header.previous != 0 ? HeaderOf(header.previous).next : list.first, header.next);
  journal_.Set(header.next != 0 ? HeaderOf(header.next).previous : list.last, header.previous);
  journal_.Set(list.count, list.count - 1);
  if (&list == &state_.leased) journal_.Set(cells_.LinkOf(id - 1), CellAfter(id - 1));
}

bool HeldMessages::IsLeasedTo(MessageId id, ParticipantId holder) const {
  return id - 1 < cells_.count() && (cells_.LinkOf(id - 1) & kLeased) != 0 &&
         HeaderOf(id).holder == holder;
}

}  // namespace shmkit::queue
