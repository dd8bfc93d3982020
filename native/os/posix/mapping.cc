#include "os/mapping.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "os/posix/pages.h"
#include "os/system_failure.h"

namespace shmkit::os {
namespace {

size_t PageBytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

// At `address`, unless that is null. Returns null on failure.
uint8_t* MapFile(void* address, size_t bytes, int fd, uint64_t offset) {
  const int flags = MAP_SHARED | (address == nullptr ? 0 : MAP_FIXED);
  void* mapped =
      mmap(address, bytes, PROT_READ | PROT_WRITE, flags, fd, static_cast<off_t>(offset));
  if (mapped == MAP_FAILED) return nullptr;
  KeepFromChildren(mapped, bytes);
  return static_cast<uint8_t*>(mapped);
}

// Where memory is never overcommitted this can fail, and may then have unmapped what was there.
bool MapZeros(void* address, size_t bytes) {
  const int flags = MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | NoReserveFlag();
  return mmap(address, bytes, PROT_READ | PROT_WRITE, flags, -1, 0) != MAP_FAILED;
}

// Going on would let a view and an unrelated allocation write to the same addresses.
[[noreturn]] void AbortForMemory() {
  static_cast<void>(std::fputs("shmkit: out of memory while unmapping a structure\n", stderr));
  std::abort();
}

}  // namespace

Mapping::Mapping(int fd, size_t bytes, const std::string& path)
    : data_(MapFile(nullptr, bytes, fd, 0)), size_(bytes) {
  if (data_ == nullptr) ThrowSystemFailure(errno, "map", path);
}

Mapping::~Mapping() { munmap(data_, size_); }

void Mapping::Disconnect() {
  // It is no harm if the file stays mapped. msync fails if any of the range is not.
  if (!MapZeros(data_, size_) && msync(data_, size_, MS_ASYNC) != 0) AbortForMemory();
}

size_t Overlay::RoomFor(size_t bytes) { return bytes + 3 * PageBytes(); }

Overlay::Overlay(uint8_t* room, int fd, uint64_t offset, size_t bytes, const std::string& path) {
  const size_t page = PageBytes();
  const size_t lead = offset % page;
  pages_ = room + (page - reinterpret_cast<uintptr_t>(room) % page) % page;
  size_ = (lead + bytes + page - 1) / page * page;
  data_ = pages_ + lead;
  if (MapFile(pages_, size_, fd, offset - lead) != nullptr) return;
  const int error = errno;
  if (msync(pages_, size_, MS_ASYNC) != 0 && !MapZeros(pages_, size_)) AbortForMemory();
  ThrowSystemFailure(error, "map", path);
}

Overlay::~Overlay() {
  if (!MapZeros(pages_, size_)) AbortForMemory();
}

}  // namespace shmkit::os
