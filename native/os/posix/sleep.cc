#include <sched.h>

#include "os/posix/time.h"
#include "os/wait.h"

namespace shmkit::os {

void Sleep(uint64_t micros) {
  const timespec duration = ToTimespec(micros);
  nanosleep(&duration, nullptr);
}

void Yield() { sched_yield(); }

}  // namespace shmkit::os
