#include "os/windows/win32.h"

#include <algorithm>

#include "os/system_failure.h"

namespace shmkit::os {

Descriptor::~Descriptor() {
  if (fd_ == -1) return;
  // As with errno and close, the reason for a failure outlasts the clean-up after it.
  const DWORD error = GetLastError();
  CloseHandle(HandleOf(*this));
  SetLastError(error);
}

std::wstring SystemPath(const std::string& path) {
  const int bytes = static_cast<int>(path.size());
  std::wstring wide(path.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, path.data(), bytes, wide.data(), bytes));
  std::replace(wide.begin(), wide.end(), L'/', L'\\');
  const std::wstring prefix = LR"(\\?\)";
  return wide.rfind(prefix, 0) == 0 ? wide : prefix + wide;
}

std::string ToUtf8(const wchar_t* text) {
  const int units = lstrlenW(text);
  std::string narrow(static_cast<size_t>(units) * 3, '\0');
  narrow.resize(
      WideCharToMultiByte(CP_UTF8, 0, text, units, narrow.data(), units * 3, nullptr, nullptr));
  return narrow;
}

void ThrowLastError(const char* action, const std::string& subject) {
  ThrowSystemFailure(LastError(), action, subject);
}

void DeleteOnClose(const std::wstring& path) {
  Own(CreateFileW(path.c_str(), DELETE, kShareAll, nullptr, OPEN_EXISTING,
                  FILE_FLAG_DELETE_ON_CLOSE | FILE_FLAG_OPEN_REPARSE_POINT, nullptr));
}

}  // namespace shmkit::os
