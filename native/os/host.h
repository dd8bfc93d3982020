// What a container changes for this process. Only Linux has any of it: see host_linux.cc.
#pragma once

#include <cstdint>
#include <optional>

namespace shmkit::os {

// How far this process's time namespace sets its monotonic clock ahead of the host's.
int64_t ReadClockOffsetMicros();

// How much can be added to the file `fd` before this process's cgroup surely runs out of memory.
// Empty if there is no limit, or if the file's pages can be written to a disk.
std::optional<uint64_t> MemoryAllowance(int fd);

}  // namespace shmkit::os
