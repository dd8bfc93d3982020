// Waking across processes, which WaitOnAddress does not do.
//
// A sleeper has a bell: a named event. It posts a notice on the word's board, looks at the word
// once more, and waits for its bell. A waker changes the word, and then rings every bell that is
// posted for it. Each sleeper has an event to itself, so none can take another's wake-up.
//
//   a notice: | bell's number: 40 | word's tag: 24 |      zero is a free place
//
// An event goes with its process, so whoever finds no event behind a notice takes the notice down.
#pragma once

#include <cstdint>
#include <vector>

#include "os/windows/view.h"

namespace shmkit::os {

// For one sleep at a time.
class Bell {
 public:
  Bell();

  // False if there is no room, or no event: the word must then be polled.
  bool Post(const uint32_t& word);

  // Until the bell rings or has rung, or the time is up.
  void Wait(uint64_t micros) const;

  // Takes all of this bell's notices down.
  void Withdraw();

  bool CanRing() const { return event_.get() != -1; }

  // Any thread may call this.
  void Ring() const;

  static void RingAllFor(const uint32_t& word);

 private:
  uint64_t number_ = 0;
  Descriptor event_{-1};
  Descriptor timer_;
  std::vector<std::shared_ptr<std::atomic<uint64_t>>> notices_;
};

// An ordinary timeout ends on a tick of 15.6 ms. This timer does not, since Windows 10 1803.
Descriptor CreatePreciseTimer();

// Waits for `event` if it is open, and at most for `micros`. `timer` need not be open either.
void WaitFor(const Descriptor& event, const Descriptor& timer, uint64_t micros);

}  // namespace shmkit::os
