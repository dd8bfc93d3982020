#include "os/mapping.h"

#include <sys/mman.h>

#include <cerrno>

#include "os/platform.h"
#include "os/system_failure.h"

namespace shmkit::os {

Mapping::Mapping(int fd, size_t bytes, const std::string& path) : size_(bytes) {
  void* address = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (address == MAP_FAILED) ThrowSystemFailure(errno, "map", path);
  data_ = static_cast<uint8_t*>(address);
}

Mapping::~Mapping() { munmap(data_, size_); }

void Mapping::Disconnect() {
#ifdef SHMKIT_PORTABLE
  constexpr int kFlags = MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS;
#else
  constexpr int kFlags = MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
#endif
  // Where memory is never overcommitted this can fail, and the file then simply stays mapped.
  static_cast<void>(mmap(data_, size_, PROT_READ | PROT_WRITE, kFlags, -1, 0));
}

}  // namespace shmkit::os
