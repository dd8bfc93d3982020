#include "os/host.h"

namespace shmkit::os {

int64_t ReadClockOffsetMicros() { return 0; }

std::optional<uint64_t> MemoryAllowance(const Descriptor& /*file*/) { return std::nullopt; }

void AtQuickExit(void (* /*handler*/)()) {}

}  // namespace shmkit::os
