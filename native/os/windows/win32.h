// The system's own header, and what every file here needs of it.
#pragma once

#define WIN32_LEAN_AND_MEAN
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <windows.h>
#undef Yield

#include <string>

#include "os/descriptor.h"

namespace shmkit::os {

// Takes both of the ways in which a call says that it gave no handle.
inline Descriptor Own(HANDLE handle) {
  return Descriptor(handle == nullptr ? -1 : static_cast<int>(HandleToLong(handle)));
}

inline HANDLE HandleOf(const Descriptor& descriptor) { return LongToHandle(descriptor.get()); }

inline bool IsOpen(const Descriptor& descriptor) { return descriptor.get() != -1; }

constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

// Ends the name of a file that has been removed, and that somebody still has open.
constexpr const char* kRemovedSuffix = ".shmkit-removed";

// In the form that has no limit of 260 characters, and in which no name means a device.
std::wstring SystemPath(const std::string& path);

std::string ToUtf8(const wchar_t* text);

// Throws the Failure that fits GetLastError().
[[noreturn]] void ThrowLastError(const char* action, const std::string& subject);

// Has the file go when its last handle is closed. DeleteFile refuses one that is mapped.
void DeleteOnClose(const std::wstring& path);

}  // namespace shmkit::os
