#include "os/windows/bell.h"

#include <algorithm>
#include <array>
#include <string>

#include "failure.h"
#include "os/clock.h"
#include "os/random.h"
#include "os/windows/security.h"

namespace shmkit::os {
namespace {

constexpr int kTagBits = 24;
constexpr uint64_t kTagMask = (uint64_t{1} << kTagBits) - 1;

// Two words with one tag only wake each other's sleepers early.
uint64_t TagOf(const Listing& listing) { return listing.offset / sizeof(uint32_t) & kTagMask; }

// Global, since a service and its user's terminal are in different sessions. An event needs no
// privilege to be there.
std::wstring NameOf(uint64_t number) { return L"Global\\shmkit-bell-" + std::to_wstring(number); }

// Takes the notice down if its sleeper is dead.
Descriptor OpenBell(std::atomic<uint64_t>& place, uint64_t notice) {
  const std::wstring name = NameOf(notice >> kTagBits);
  Descriptor event = Own(OpenEventW(EVENT_MODIFY_STATE, FALSE, name.c_str()));
  if (!IsOpen(event) && GetLastError() == ERROR_FILE_NOT_FOUND)
    place.compare_exchange_strong(notice, 0);
  return event;
}

}  // namespace

Descriptor CreatePreciseTimer() {
  constexpr DWORD kHighResolution = 2;  // Older headers do not name it.
  return Own(CreateWaitableTimerExW(nullptr, nullptr, kHighResolution, TIMER_ALL_ACCESS));
}

void WaitFor(const Descriptor& event, const Descriptor& timer, uint64_t micros) {
  constexpr uint64_t kLongestMicros = 3'600'000'000;
  micros = std::min(micros, kLongestMicros);
  std::array<HANDLE, 2> handles{};
  DWORD count = 0;
  if (IsOpen(event)) handles[count++] = HandleOf(event);
  LARGE_INTEGER due{};
  due.QuadPart = -10 * static_cast<int64_t>(micros);  // From now, in units of 100 ns.
  auto millis = static_cast<DWORD>((micros + 999) / 1000);
  if (IsOpen(timer) && SetWaitableTimer(HandleOf(timer), &due, 0, nullptr, nullptr, FALSE)) {
    handles[count++] = HandleOf(timer);
    millis = INFINITE;
  }
  if (count == 0) return ::Sleep(millis);
  WaitForMultipleObjects(count, handles.data(), FALSE, millis);
}

Bell::Bell() : timer_(CreatePreciseTimer()) {
  try {
    FillRandom(&number_, sizeof number_);
    number_ = number_ >> kTagBits | 1;
    const std::wstring name = NameOf(number_);
    Descriptor event = Own(CreateEventW(PrivateAttributes(), FALSE, FALSE, name.c_str()));
    if (IsOpen(event) && GetLastError() != ERROR_ALREADY_EXISTS) event_ = std::move(event);
  } catch (const Failure&) {
    return;  // Without an event, its user polls.
  }
}

bool Bell::Post(const uint32_t& word) {
  if (!IsOpen(event_)) return false;
  const Listing listing = ListingOf(word);
  BellBoard& board = *listing.board;
  for (auto& place : board) {
    // Sequentially consistent: either the waker sees the notice, or our next look sees its change.
    uint64_t free = 0;
    if (place.load() == 0 &&
        place.compare_exchange_strong(free, number_ << kTagBits | TagOf(listing))) {
      notices_.emplace_back(listing.board, &place);
      return true;
    }
  }
  // The dead may have filled it with words that nobody wakes. Try one place each time.
  auto& place = board[NowMicros() % board.size()];
  OpenBell(place, place.load());
  return false;
}

void Bell::Wait(uint64_t micros) const { WaitFor(event_, timer_, micros); }

void Bell::Withdraw() {
  for (const auto& notice : notices_) notice->store(0);
  notices_.clear();
}

void Bell::Ring() const {
  if (IsOpen(event_)) SetEvent(HandleOf(event_));
}

void Bell::RingAllFor(const uint32_t& word) {
  const Listing listing = ListingOf(word);
  // The change of the word must not pass the loads below: see Post.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  for (auto& place : *listing.board) {
    const uint64_t notice = place.load(std::memory_order_relaxed);
    if (notice == 0 || (notice & kTagMask) != TagOf(listing)) continue;
    const Descriptor event = OpenBell(place, notice);
    if (IsOpen(event)) SetEvent(HandleOf(event));
  }
}

}  // namespace shmkit::os
