#include "os/system_failure.h"

#include <array>

#include "failure.h"
#include "os/windows/win32.h"

namespace shmkit::os {
namespace {

std::string Describe(DWORD error) {
  std::array<wchar_t, 512> text{};
  FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, nullptr, error, 0,
                 text.data(), text.size(), nullptr);
  std::string message = ToUtf8(text.data());
  message.erase(message.find_last_not_of(". \r\n") + 1);
  return message + " (error " + std::to_string(error) + ")";
}

}  // namespace

int LastError() { return static_cast<int>(GetLastError()); }

void ThrowSystemFailure(int error, const char* action, const std::string& subject) {
  const std::string what =
      std::string("cannot ") + action + " " + subject + ": " + Describe(error) + ". ";
  switch (error) {
    case ERROR_TOO_MANY_OPEN_FILES:
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY:
    case ERROR_DISK_FULL:
    case ERROR_NO_SYSTEM_RESOURCES:
    case ERROR_COMMITMENT_LIMIT:
      throw Failure(Code::kNoSpace, what + "Ask for less memory, or close structures not in use.");
    default:
      throw Failure(Code::kPermission, what + "Set SHMKIT_DIR to a local directory of your own.");
  }
}

void ThrowUnsafePath(const std::string& path, const char* problem) {
  throw Failure(Code::kPermission,
                "refusing to use " + path + ": it " + problem +
                    ". Remove it, or set SHMKIT_DIR to a new directory on a local NTFS drive.");
}

}  // namespace shmkit::os
