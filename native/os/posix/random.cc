#include "os/random.h"

#include <unistd.h>
#ifdef __APPLE__
#include <sys/random.h>
#endif

#include <cerrno>

#include "os/system_failure.h"

namespace shmkit::os {

void FillRandom(void* out, size_t bytes) {
  if (getentropy(out, bytes) != 0)
    ThrowSystemFailure(errno, "read random bytes from", "the kernel");
}

}  // namespace shmkit::os
