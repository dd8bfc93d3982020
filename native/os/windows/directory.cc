#include "os/directory.h"

#include <memory>

#include "os/system_failure.h"
#include "os/windows/security.h"

namespace shmkit::os {
namespace {

constexpr size_t kRootLength = 7;  // Of \\?\C:\ and its like.

// Files are opened by their whole paths, so nobody may rename the directory while it is open.
Descriptor OpenWithoutFollowing(const std::wstring& path) {
  return Own(CreateFileW(path.c_str(), FILE_LIST_DIRECTORY | FILE_READ_ATTRIBUTES | READ_CONTROL,
                         FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr, OPEN_EXISTING,
                         FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT, nullptr));
}

bool WasMissing() {
  const DWORD error = GetLastError();
  return error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND;
}

void MakeWithParents(const std::wstring& path) {
  size_t end = kRootLength;
  while (end != std::wstring::npos) {
    end = path.find(L'\\', end + 1);
    const std::wstring part = path.substr(0, end);
    if (GetFileAttributesW(part.c_str()) != INVALID_FILE_ATTRIBUTES || !WasMissing()) continue;
    const std::string label = ToUtf8(part.c_str());
    if (!CreateDirectoryW(part.c_str(), PrivateAttributes()) &&
        GetLastError() != ERROR_ALREADY_EXISTS) {
      ThrowLastError("create", label);
    }
  }
}

// The views of a remote file are not kept the same.
bool IsLocal(const std::wstring& path) {
  const std::wstring root = path.substr(kRootLength - 3, 3);
  return root.size() == 3 && root[1] == L':' && GetDriveTypeW(root.c_str()) != DRIVE_REMOTE;
}

std::vector<std::string> Find(const std::string& pattern) {
  std::vector<std::string> names;
  WIN32_FIND_DATAW entry{};
  HANDLE search = FindFirstFileW(SystemPath(pattern).c_str(), &entry);
  if (search == INVALID_HANDLE_VALUE) return names;
  const std::unique_ptr<void, decltype(&FindClose)> keeper(search, FindClose);
  do {
    names.push_back(ToUtf8(entry.cFileName));
  } while (FindNextFileW(search, &entry));
  return names;
}

}  // namespace

bool Directory::IsAbsolute(const std::string& path) {
  return path.rfind(R"(\\)", 0) == 0 ||
         (path.size() > 2 && path[1] == ':' && (path[2] == '\\' || path[2] == '/'));
}

std::optional<Directory> Directory::Open(const std::string& path, bool create) {
  const std::wstring wide = SystemPath(path);
  if (!IsLocal(wide)) ThrowUnsafePath(path, "is not on a local drive");
  Descriptor handle = OpenWithoutFollowing(wide);
  if (!IsOpen(handle) && WasMissing()) {
    if (!create) return std::nullopt;
    MakeWithParents(wide);
    handle = OpenWithoutFollowing(wide);
  }
  if (!IsOpen(handle)) ThrowLastError("open", path);
  BY_HANDLE_FILE_INFORMATION status{};
  if (!GetFileInformationByHandle(HandleOf(handle), &status)) ThrowLastError("examine", path);
  const DWORD kind =
      status.dwFileAttributes & (FILE_ATTRIBUTE_DIRECTORY | FILE_ATTRIBUTE_REPARSE_POINT);
  if (kind != FILE_ATTRIBUTE_DIRECTORY) ThrowUnsafePath(path, "is a link or not a directory");
  CheckPrivate(handle, path, FILE_ADD_FILE | FILE_ADD_SUBDIRECTORY | FILE_DELETE_CHILD,
               "is writable by others");
  // A drive's root ends in a separator, and a system path must not have two in a row.
  return Directory(path.substr(0, path.find_last_not_of("\\/") + 1), std::move(handle));
}

std::optional<uint64_t> Directory::FreeBytes() const {
  ULARGE_INTEGER free{};
  if (!GetDiskFreeSpaceExW(SystemPath(path_ + '\\').c_str(), &free, nullptr, nullptr))
    return std::nullopt;
  return free.QuadPart;
}

std::vector<std::string> Directory::List() const { return Find(path_ + "\\*"); }

void Directory::FinishRemovals() const {
  for (const std::string& name : Find(path_ + "\\*" + kRemovedSuffix)) {
    DeleteOnClose(SystemPath(path_ + '\\' + name));
  }
}

}  // namespace shmkit::os
