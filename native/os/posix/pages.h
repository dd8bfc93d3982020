// What Linux does better with a file's pages than POSIX can.
#pragma once

#include <sys/types.h>

#include <cstddef>

namespace shmkit::os {

// Returns an errno value, or zero. EOPNOTSUPP means that zeros must be written instead.
int AllocatePages(int fd, off_t offset, size_t bytes);

// Frees a file's pages and keeps its length, if the system can.
void DiscardPages(int fd);

// A mapping keeps the file's claims alive, so a forked child would make a dead parent look alive.
void KeepFromChildren(void* address, size_t bytes);

// The flag of mmap that sets no swap space aside, or zero.
int NoReserveFlag();

}  // namespace shmkit::os
