#pragma once

#include <string>

#include "os/windows/win32.h"

namespace shmkit::os {

// Makes this user the owner of a new object, gives nobody else access, and inherits none. The
// handle is not inherited either, or a child would keep the claims of a parent that has died.
SECURITY_ATTRIBUTES* PrivateAttributes();

// Throws PERMISSION unless this user owns the object, and nobody else has any of `rights`. The
// system and its administrators can reach everything anyway, as root can, so they do not count.
void CheckPrivate(const Descriptor& object, const std::string& path, DWORD rights,
                  const char* problem);

}  // namespace shmkit::os
