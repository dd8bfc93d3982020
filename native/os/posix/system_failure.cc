#include "os/system_failure.h"

#include <cerrno>
#include <system_error>

#include "failure.h"

namespace shmkit::os {

int LastError() { return errno; }

void ThrowSystemFailure(int error, const char* action, const std::string& subject) {
  const std::string what = std::string("cannot ") + action + " " + subject + ": " +
                           std::generic_category().message(error) + ". ";
  switch (error) {
    case EMFILE:
    case ENFILE:
      throw Failure(Code::kNoSpace, what + "Close structures not in use, or raise `ulimit -n`.");
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
    case ENOMEM:
    case ENOLCK:
      throw Failure(Code::kNoSpace, what + "Ask for less memory, or raise the system's limit.");
    default:
      throw Failure(Code::kPermission, what + "Set SHMKIT_DIR to a local directory of your own.");
  }
}

void ThrowUnsafePath(const std::string& path, const char* problem) {
  throw Failure(Code::kPermission,
                "refusing to use " + path + ": it " + problem +
                    ". Remove it, or set SHMKIT_DIR to a directory of your own with mode 0700.");
}

}  // namespace shmkit::os
