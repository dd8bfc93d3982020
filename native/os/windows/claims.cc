// A claim is an exclusive LockFileEx lock, which belongs to its handle and goes with its process.
//
// Windows cannot ask about a lock without taking one. So a look takes a shared lock for a moment.
// Looks never disturb each other, and whoever wants a claim waits for them to pass.
#include "failure.h"
#include "os/backoff.h"
#include "os/patience.h"
#include "os/segment_file.h"
#include "os/wait.h"
#include "os/windows/win32.h"

namespace shmkit::os {
namespace {

// These locks keep readers of the file out, so they lie far past the end of any segment.
OVERLAPPED PlaceOf(uint32_t number) {
  OVERLAPPED place{};
  place.Offset = number;
  place.OffsetHigh = 1 << 16;
  return place;
}

bool Lock(const Descriptor& file, DWORD kind, uint32_t first, uint32_t count) {
  OVERLAPPED place = PlaceOf(first);
  return LockFileEx(HandleOf(file), kind | LOCKFILE_FAIL_IMMEDIATELY, 0, count, 0, &place);
}

void Unlock(const Descriptor& file, uint32_t first, uint32_t count) {
  OVERLAPPED place = PlaceOf(first);
  UnlockFileEx(HandleOf(file), 0, count, 0, &place);
}

// In doubt, say yes: that costs a timeout, where a wrong no would steal a live holder's lock.
bool IsClaimed(const Descriptor& file, uint32_t first, uint32_t count) {
  if (count == 0) return false;
  if (!Lock(file, 0, first, count)) return true;
  Unlock(file, first, count);
  return false;
}

}  // namespace

bool SegmentFile::TryClaim(uint32_t number) {
  constexpr uint64_t kPatienceMicros = 2'000'000;
  if (claims_.count(number) != 0) return true;
  Patience patience(kPatienceMicros);
  Backoff backoff;
  while (!Lock(fd_, LOCKFILE_EXCLUSIVE_LOCK, number, 1)) {
    if (GetLastError() != ERROR_LOCK_VIOLATION) ThrowLastError("lock", path_);
    if (IsClaimed(fd_, number, 1)) return false;
    if (patience.IsSpent()) {
      throw Failure(Code::kTimeout, "timed out locking " + path_ +
                                        ": another process is paused while it looks at that file. "
                                        "Resume or end that process.");
    }
    patience.Nap(backoff.NextMicros(), Sleep);
  }
  claims_.insert(number);
  return true;
}

void SegmentFile::Release(uint32_t number) noexcept {
  if (claims_.erase(number) != 0) Unlock(fd_, number, 1);
}

bool SegmentFile::IsClaimedByOthers(uint32_t first, uint32_t count) const noexcept {
  const uint32_t end = first + count;
  // It goes around our own claims: ending a look at one of those would unlock the claim instead.
  for (auto own = claims_.lower_bound(first); own != claims_.end() && *own < end; ++own) {
    if (IsClaimed(fd_, first, *own - first)) return true;
    first = *own + 1;
  }
  return IsClaimed(fd_, first, end - first);
}

}  // namespace shmkit::os
