#include "os/posix/pages.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

namespace shmkit::os {

// Where the file system cannot do this, glibc writes to each block itself, and musl does not.
int AllocatePages(int fd, off_t offset, size_t bytes) {
  return posix_fallocate(fd, offset, static_cast<off_t>(bytes));
}

// Not ftruncate, after which a thread of a process that is exiting would get SIGBUS.
void DiscardPages(int fd) {
  struct stat status {};
  if (fstat(fd, &status) != 0) return;
  fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, status.st_size + status.st_blksize);
}

void KeepFromChildren(void* address, size_t bytes) { madvise(address, bytes, MADV_DONTFORK); }

int NoReserveFlag() { return MAP_NORESERVE; }

}  // namespace shmkit::os
