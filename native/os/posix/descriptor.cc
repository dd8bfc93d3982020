#include "os/descriptor.h"

#include <unistd.h>

namespace shmkit::os {

Descriptor::~Descriptor() {
  if (fd_ >= 0) close(fd_);
}

}  // namespace shmkit::os
