// What a container or a runtime changes for this process. Only Linux has any of it.
#pragma once

#include <cstdint>
#include <optional>

#include "os/descriptor.h"

namespace shmkit::os {

// How far this process's time namespace sets its monotonic clock ahead of the host's.
int64_t ReadClockOffsetMicros();

// How much can be added to `file` before this process's cgroup surely runs out of memory.
// Empty if there is no limit, or if the file's pages can be written to a disk.
std::optional<uint64_t> MemoryAllowance(const Descriptor& file);

// Bun ends a process with quick_exit, which runs no destructor, but does run `handler`.
void AtQuickExit(void (*handler)());

}  // namespace shmkit::os
