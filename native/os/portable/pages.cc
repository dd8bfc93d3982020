#include "os/posix/pages.h"

#include <cerrno>

namespace shmkit::os {

int AllocatePages(int /*fd*/, off_t /*offset*/, size_t /*bytes*/) { return EOPNOTSUPP; }

void DiscardPages(int /*fd*/) {}

void KeepFromChildren(void* /*address*/, size_t /*bytes*/) {}

int NoReserveFlag() { return 0; }

}  // namespace shmkit::os
