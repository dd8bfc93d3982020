#include "support/arena.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstring>

#include "segment/header.h"
#include "support/ensure.h"

namespace shmkit::test {
namespace {

size_t PageBytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

}  // namespace

Arena::Arena(size_t payload_bytes) : payload_bytes_(payload_bytes) {
  const Blueprint blueprint{"", payload_bytes};
  const size_t bytes = SegmentBytes(blueprint);
  const size_t rounded = RoundUp(bytes, PageBytes());
  void* start =
      mmap(nullptr, rounded + 2 * PageBytes(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  Ensure(start != MAP_FAILED, "memory can be mapped");
  pages_ = Region(static_cast<uint8_t*>(start) + PageBytes(), rounded);
  Ensure(mprotect(pages_.base(), rounded, PROT_READ | PROT_WRITE) == 0, "memory can be written");
  memory_ = pages_.Slice(rounded - bytes, bytes);
  FormatSegment(memory_, blueprint);
  memory_.At<Header>(0).hash_key = {1, 2};
}

Arena::~Arena() { munmap(pages_.base() - PageBytes(), pages_.size() + 2 * PageBytes()); }

void Arena::RestoreAfterDeath(const Image& image) {
  std::memcpy(memory_.Bytes(0, image.size()), image.data(), image.size());
  // Slots are taken in order, so the first that was never used ends them.
  for (ParticipantId& slot : memory_.At<Header>(0).slots) {
    if (slot == 0) break;
    slot &= ~kLiveBit;
  }
}

}  // namespace shmkit::test
