#include "queue/queue.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "os/clock.h"
#include "sync/signal.h"

namespace shmkit::queue {
namespace {

// How often a participant asks whether the holders of leases are alive: a system call for each.
constexpr uint64_t kRollCallMillis = 40;

// How many cells ahead of its cursor each side fetches.
constexpr uint32_t kPrefetchCells = 8;

}  // namespace

// Holds the producers' lock. A dead producer leaves only free cells written to.
class Queue::Producing {
 public:
  explicit Producing(Queue& queue) : lock_(queue.producers_lock_) {
    if (lock_.Acquire(queue.timeout_micros_) == Acquisition::kTimedOut) {
      lock_.ThrowTimeout(queue.timeout_micros_);
    }
  }
  Producing(const Producing&) = delete;
  Producing& operator=(const Producing&) = delete;
  ~Producing() { lock_.Release(); }

 private:
  RobustLock& lock_;
};

// Holds the consumers' lock, with all that it guards repaired.
class Queue::Consuming {
 public:
  explicit Consuming(Queue& queue) : queue_(queue) {
    const Acquisition acquisition = queue.consumers_lock_.Acquire(queue.timeout_micros_);
    if (acquisition != Acquisition::kClean) Recover(acquisition);
  }
  Consuming(const Consuming&) = delete;
  Consuming& operator=(const Consuming&) = delete;

  ~Consuming() {
    if (queue_.journal_.empty()) {
      queue_.consumers_lock_.Release();
    } else {
      queue_.consumers_lock_.Abandon();
    }
    if (std::exchange(queue_.owes_readable_, false)) Notify(queue_.readable_);
    if (std::exchange(queue_.owes_writable_, false)) Notify(queue_.writable_);
  }

 private:
  [[gnu::cold]] void Recover(Acquisition acquisition) {
    RobustLock& lock = queue_.consumers_lock_;
    if (acquisition == Acquisition::kTimedOut) lock.ThrowTimeout(queue_.timeout_micros_);
    try {
      queue_.Repair();
    } catch (...) {
      lock.Abandon();
      throw;
    }
  }

  Queue& queue_;
};

Queue::Queue(Segment& segment, const Shape& shape, uint64_t timeout_micros)
    : segment_(segment),
      shape_(shape),
      timeout_micros_(timeout_micros),
      cells_(segment.payload(), shape.cells),
      producers_(segment.payload().At<ProducerState>(kProducersOffset)),
      consumers_(segment.payload().At<ConsumerState>(kConsumersOffset)),
      tail_(segment.payload().At<Cursor>(kTailOffset)),
      released_(segment.payload().At<Cursor>(kReleasedOffset)),
      producers_lock_(producers_.lock, segment),
      consumers_lock_(consumers_.lock, segment),
      readable_(segment.payload().At<uint32_t>(kReadableOffset)),
      writable_(segment.payload().At<uint32_t>(kWritableOffset)),
      journal_(segment.payload(), consumers_.journal_used,
               segment.payload().Slice(kLogOffset, kLogBytes)),
      held_(cells_, consumers_, journal_) {}

bool Queue::HasRoom(Cursor tail, uint32_t cells) const {
  const Cursor used = cells_.Before(tail, producers_.known_released);
  return used.cells + cells <= shape_.cells && (shape_.max == 0 || used.messages < shape_.max);
}

Offered Queue::Offer(const Value& value) {
  const Datum& payload = value.payload;
  if (CellsFor(payload.size) > shape_.cells) return Offered::kTooLarge;
  const auto cells = static_cast<uint32_t>(CellsFor(payload.size));
  const uint64_t now = os::CoarseMillis();
  MessageHeader header{};
  header.bytes = static_cast<uint32_t>(payload.size);
  header.millis_low = static_cast<uint32_t>(now);
  header.millis_high = static_cast<uint16_t>(now >> 32);
  header.tag = value.tag;
  header.form = payload.form;
  {
    const Producing producing(*this);
    // Relaxed: only holders of this lock change it.
    const Cursor tail = Load(tail_);
    if (tail.ended) return Offered::kEnded;
    if (!HasRoom(tail, cells)) {
      // Pairs with PublishReleased.
      Store(producers_.known_released, Load<kSeqCst>(released_));
      if (!HasRoom(tail, cells)) return Offered::kFull;
    }
    cells_.Write(tail.cells, header, payload.data);
    // The commit point. A consumer that sees this tail must also see the message, and one that
    // misses it must be seen by Notify, which takes sequential consistency.
    Store<kSeqCst>(tail_, cells_.Past(tail, cells));
    if (cells <= kPrefetchCells && HasRoom(tail, kPrefetchCells + cells)) {
      cells_.Prefetch<true>(cells_.Forward(tail.cells, kPrefetchCells), cells);
    }
  }
  Notify(readable_);
  return Offered::kAccepted;
}

void Queue::End() {
  {
    const Producing producing(*this);
    Cursor tail = Load(tail_);
    tail.ended = 1;
    // Ordered as the commit of an offer is, and for the same reasons.
    Store<kSeqCst>(tail_, tail);
  }
  Notify(readable_);
  Notify(writable_);
}

void Queue::Repair() {
  journal_.RollBack();
  // The dead consumer may have committed, and told nobody.
  PublishReleased();
  owes_readable_ = true;
}

void Queue::PublishReleased() {
  // A producer that sees this may overwrite the cells, and must see their places. One that misses
  // it must be seen by Notify, which takes sequential consistency.
  Store<kSeqCst>(released_, cells_.Before(consumers_.head, consumers_.held));
  owes_writable_ = true;
}

// Pairs with the commit of an offer.
void Queue::LookAtTail() { Store(consumers_.known_tail, Load<kSeqCst>(tail_)); }

uint32_t Queue::Depth() const {
  return consumers_.known_tail.messages - consumers_.head.messages + consumers_.returned.count;
}

Found Queue::FindFirst() {
  TakeBackFromTheDead();
  if (Depth() == 0) LookAtTail();
  if (Depth() != 0) return Found::kMessage;
  return consumers_.known_tail.ended && consumers_.leased.count == 0 ? Found::kNothingEver
                                                                     : Found::kNothingYet;
}

uint32_t Queue::ReadHead(Message& out) const {
  const uint32_t head = consumers_.head.cells;
  const uint32_t waiting = cells_.Distance(head, consumers_.known_tail.cells);
  uint32_t position = head;
  const auto next = [&](uint32_t) { return cells_.CellAt(position = cells_.Forward(position, 1)); };
  const uint32_t cells = cells_.Read(cells_.CellAt(head), waiting, next, out);
  if (cells <= kPrefetchCells && kPrefetchCells + cells <= waiting) {
    cells_.Prefetch<false>(cells_.Forward(head, kPrefetchCells), cells);
  }
  return cells;
}

void Queue::DropHead(uint32_t cells) {
  const Cursor head = consumers_.head;
  const Cursor past = cells_.Past(head, cells);
  // The vacant places move on, to end at the new head, and the cells that they come to cover move
  // back into those that they leave. So only vacant places are written before the commit.
  const uint32_t moved = std::min<uint32_t>(cells, consumers_.held.cells);
  const uint32_t from = cells_.Forward(head.cells, cells - moved);
  const uint32_t to = cells_.Before(head, consumers_.held).cells;
  for (uint32_t i = 0; i < moved; i++) {
    cells_.SetCellAt(cells_.Forward(to, i), cells_.CellAt(cells_.Forward(from, i)));
  }
  OrderAgainstDeath();
  Store(consumers_.head, past);
  PublishReleased();
}

void Queue::Discard(List& list, MessageId id) {
  held_.Free(list, id);
  journal_.Commit();
  PublishReleased();
}

Found Queue::Poll(Message& out) {
  const Consuming consuming(*this);
  const Found found = FindFirst();
  if (found != Found::kMessage) return found;
  if (const MessageId id = consumers_.returned.first) {
    held_.Read(id, out);
    Discard(consumers_.returned, id);
  } else {
    DropHead(ReadHead(out));
  }
  return found;
}

Found Queue::Lease(Message& out, MessageId& id) {
  const Consuming consuming(*this);
  const Found found = FindFirst();
  if (found != Found::kMessage) return found;
  id = consumers_.returned.first;
  if (id != 0) {
    held_.Read(id, out);
    held_.Remove(consumers_.returned, id);
  } else {
    id = held_.Hold(ReadHead(out));
  }
  if (out.header.attempts != UINT32_MAX) out.header.attempts++;
  journal_.Set(held_.HeaderOf(id).attempts, out.header.attempts);
  journal_.Set(held_.HeaderOf(id).holder, segment_.participant_id());
  held_.Append(consumers_.leased, id);
  journal_.Commit();
  return found;
}

void Queue::RequireLease(MessageId id) const {
  if (!held_.IsLeasedTo(id, segment_.participant_id())) {
    throw Failure(Code::kRange, "expected a lease that this thread holds");
  }
}

void Queue::Ack(MessageId id) {
  const Consuming consuming(*this);
  RequireLease(id);
  Discard(consumers_.leased, id);
  // A consumer that waits only for the last lease has seen the end, and left it in `known_tail`.
  if (consumers_.known_tail.ended && consumers_.leased.count == 0) owes_readable_ = true;
}

void Queue::Nack(MessageId id) {
  const Consuming consuming(*this);
  RequireLease(id);
  TakeBack(id);
}

void Queue::TakeBack(MessageId id) {
  const bool spent = shape_.max_attempts != 0 && held_.HeaderOf(id).attempts >= shape_.max_attempts;
  held_.Remove(consumers_.leased, id);
  held_.Append(spent ? consumers_.dead : consumers_.returned, id);
  journal_.Commit();
  owes_readable_ = true;
}

void Queue::TakeBackFromTheDead() {
  if (consumers_.leased.count == 0) return;
  const uint64_t now = os::CoarseMillis();
  if (now < next_roll_call_millis_) return;
  next_roll_call_millis_ = now + kRollCallMillis;
  // One answer for each holder, so that its messages come back together and in order.
  std::unordered_map<ParticipantId, bool> alive;
  held_.ForEach(consumers_.leased, [&](MessageId id) {
    const auto [entry, is_new] = alive.try_emplace(held_.HeaderOf(id).holder);
    if (is_new) entry->second = segment_.IsAlive(entry->first);
    if (entry->second) return;
    TakeBack(id);
    if (is_new) segment_.CountRecovery();
  });
}

bool Queue::PollDead(Message& out) {
  const Consuming consuming(*this);
  TakeBackFromTheDead();
  const MessageId id = consumers_.dead.first;
  if (id == 0) return false;
  held_.Read(id, out);
  Discard(consumers_.dead, id);
  return true;
}

uint32_t Queue::Size() {
  const Consuming consuming(*this);
  TakeBackFromTheDead();
  LookAtTail();
  return Depth();
}

QueueStats Queue::Stats() {
  const Consuming consuming(*this);
  TakeBackFromTheDead();
  LookAtTail();
  const Cursor in_ring = cells_.Before(consumers_.known_tail, consumers_.head);
  const uint64_t now = os::CoarseMillis();
  uint64_t oldest = now;
  const auto note = [&](const MessageHeader& header) {
    oldest = std::min(oldest, header.millis());
  };
  if (in_ring.messages != 0) note(cells_.HeaderIn(cells_.CellAt(consumers_.head.cells)));
  held_.ForEach(consumers_.returned, [&](MessageId id) { note(held_.HeaderOf(id)); });
  return {Depth(), consumers_.leased.count, consumers_.dead.count,
          static_cast<uint32_t>(in_ring.cells) + consumers_.held.cells, now - oldest};
}

}  // namespace shmkit::queue
