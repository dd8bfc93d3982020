#pragma once

#include <unistd.h>

#include <cstdlib>
#include <string>

#include "os/directory.h"
#include "support/ensure.h"

namespace shmkit::test {

// An empty private directory, on the kind of file system that this build's segments are on.
class ScratchDirectory {
 public:
  ScratchDirectory() { Ensure(mkdtemp(path_.data()) != nullptr, "a directory is made"); }
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory() {
    for (const std::string& name : Open().List()) unlink(PathOf(name).c_str());
    rmdir(path_.c_str());
  }

  const std::string& path() const { return path_; }
  std::string PathOf(const std::string& name) const { return path_ + "/" + name; }
  os::Directory Open() const { return *os::Directory::Open(path_, false); }

 private:
#if defined(SHMKIT_PORTABLE) || !defined(__linux__)
  std::string path_ = "/tmp/shmkit-test-XXXXXX";
#else
  std::string path_ = "/dev/shm/shmkit-test-XXXXXX";
#endif
};

}  // namespace shmkit::test
