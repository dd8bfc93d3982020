#pragma once

#include <string>

namespace shmkit::os {

// errno, or its like on Windows.
int LastError();

// Throws the Failure that fits such a value: "cannot <action> <subject>: <reason>. <advice>".
[[noreturn]] void ThrowSystemFailure(int error, const char* action, const std::string& subject);

// Throws PERMISSION for a path that is not safe to use.
[[noreturn]] void ThrowUnsafePath(const std::string& path, const char* problem);

}  // namespace shmkit::os
