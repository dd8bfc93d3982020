#include "os/segment_file.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "os/system_failure.h"
#include "os/wait.h"
#include "os/windows/security.h"
#include "os/windows/view.h"

// After windows.h, which it needs.
#include <winioctl.h>

namespace shmkit::os {
namespace {

// A virus scanner or an indexer may have a file to itself for a moment. And an open that
// crosses a removal is denied, but need only be repeated.
template <typename Call>
bool Persist(Call call) {
  constexpr int kAttempts = 50;
  constexpr int kAttemptsIfDenied = 3;
  constexpr uint64_t kNapMicros = 10'000;
  for (int attempt = 1; !call(); attempt++) {
    const DWORD error = GetLastError();
    if (error != ERROR_SHARING_VIOLATION && error != ERROR_ACCESS_DENIED) return false;
    if (attempt >= (error == ERROR_ACCESS_DENIED ? kAttemptsIfDenied : kAttempts)) return false;
    Sleep(kNapMicros);
  }
  return true;
}

BY_HANDLE_FILE_INFORMATION Examine(const Descriptor& file, const std::string& path) {
  BY_HANDLE_FILE_INFORMATION status{};
  if (!GetFileInformationByHandle(HandleOf(file), &status)) ThrowLastError("examine", path);
  return status;
}

// No other file on its volume has it while this one is open. Empty if it cannot be read.
std::string IdOf(const Descriptor& file) {
  FILE_ID_INFO status{};  // The shorter file index is not unique on ReFS.
  if (!IsOpen(file) ||
      !GetFileInformationByHandleEx(HandleOf(file), FileIdInfo, &status, sizeof status))
    return {};
  std::array<uint64_t, 2> halves{};
  std::memcpy(halves.data(), &status.FileId, sizeof halves);
  return std::to_string(halves[1]) + '-' + std::to_string(halves[0]);
}

}  // namespace

SegmentFile::SegmentFile(std::string path, Descriptor fd)
    : path_(std::move(path)), fd_(std::move(fd)) {}

// A mapping shares the handle's locks, and may outlive this object.
SegmentFile::~SegmentFile() {
  while (!claims_.empty()) Release(*claims_.begin());
}

bool SegmentFile::IsInherited() const noexcept { return false; }

std::shared_ptr<SegmentFile> SegmentFile::Open(const Directory& directory, const std::string& name,
                                               bool create) {
  std::string path = directory.path() + '\\' + name;
  const std::wstring wide = SystemPath(path);
  // A temporary file is written to the disk only when memory is short.
  constexpr DWORD kFlags =
      FILE_ATTRIBUTE_TEMPORARY | FILE_ATTRIBUTE_NOT_CONTENT_INDEXED | FILE_FLAG_OPEN_REPARSE_POINT;
  Descriptor file(-1);
  const auto open = [&] {
    file =
        Own(CreateFileW(wide.c_str(), GENERIC_READ | GENERIC_WRITE, kShareAll, PrivateAttributes(),
                        create ? OPEN_ALWAYS : OPEN_EXISTING, kFlags, nullptr));
    return IsOpen(file);
  };
  if (!Persist(open)) {
    if (GetLastError() == ERROR_FILE_NOT_FOUND && !create) return nullptr;
    ThrowLastError("open", path);
  }
  const auto status = Examine(file, path);
  if ((status.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0)
    ThrowUnsafePath(path, "is a link");
  if (status.nNumberOfLinks > 1) ThrowUnsafePath(path, "has a second hard link");
  if (IdOf(file).empty()) ThrowLastError("identify", path);
  CheckPrivate(file, path, GENERIC_READ | FILE_READ_DATA | FILE_WRITE_DATA | FILE_APPEND_DATA,
               "is open to other users");
  return std::make_shared<SegmentFile>(std::move(path), std::move(file));
}

bool SegmentFile::IsLinked() const noexcept {
  const std::string named =
      IdOf(Own(CreateFileW(SystemPath(path_).c_str(), FILE_READ_ATTRIBUTES, kShareAll, nullptr,
                           OPEN_EXISTING, FILE_FLAG_OPEN_REPARSE_POINT, nullptr)));
  return !named.empty() && named == IdOf(fd_);
}

// A deleted file keeps its name until everybody has closed it, and nobody can open that name
// meanwhile. A renamed one does not. Directory::FinishRemovals covers a death between the steps.
bool SegmentFile::Unlink() noexcept {
  if (!IsLinked()) return true;
  const std::wstring from = SystemPath(path_);
  const std::wstring to =
      SystemPath(path_.substr(0, path_.rfind('\\') + 1) + IdOf(fd_) + kRemovedSuffix);
  if (!Persist([&] { return MoveFileExW(from.c_str(), to.c_str(), MOVEFILE_REPLACE_EXISTING); }))
    return false;
  DeleteOnClose(to);
  return true;
}

// A mapped file cannot be shortened.
void SegmentFile::Discard() noexcept {}

uint64_t SegmentFile::Size() const {
  const auto status = Examine(fd_, path_);
  const uint64_t bytes = uint64_t{status.nFileSizeHigh} << 32 | status.nFileSizeLow;
  return bytes > kTailBytes ? bytes - kTailBytes : bytes;
}

// Through a view, since ReadFile need not see what was written to one.
void SegmentFile::ReadStart(void* out, size_t bytes) const {
  bytes = std::min<uint64_t>(bytes, Size());
  if (bytes == 0) return;
  const Descriptor section =
      Own(CreateFileMappingW(HandleOf(fd_), nullptr, PAGE_READONLY, 0, 0, nullptr));
  const void* view =
      IsOpen(section) ? MapViewOfFile(HandleOf(section), FILE_MAP_READ, 0, 0, bytes) : nullptr;
  if (view == nullptr) ThrowLastError("read", path_);
  std::memcpy(out, view, bytes);
  UnmapViewOfFile(view);
}

// NTFS allocates all of a file's length, unless it has inherited compression from its directory.
bool SegmentFile::Reserve(uint64_t bytes) {
  USHORT format = COMPRESSION_FORMAT_NONE;
  DWORD returned = 0;
  if ((Examine(fd_, path_).dwFileAttributes & FILE_ATTRIBUTE_COMPRESSED) != 0 &&
      !DeviceIoControl(HandleOf(fd_), FSCTL_SET_COMPRESSION, &format, sizeof format, nullptr, 0,
                       &returned, nullptr)) {
    ThrowLastError("turn compression off for", path_);
  }
  FILE_END_OF_FILE_INFO end{};
  end.EndOfFile.QuadPart = static_cast<int64_t>(bytes + kTailBytes);
  if (SetFileInformationByHandle(HandleOf(fd_), FileEndOfFileInfo, &end, sizeof end)) return true;
  constexpr DWORD kQuotaExceeded = 1295;  // Older headers do not name it.
  const DWORD error = GetLastError();
  if (error == ERROR_DISK_FULL || error == kQuotaExceeded || error == ERROR_FILE_TOO_LARGE)
    return false;
  ThrowLastError("reserve memory for", path_);
}

}  // namespace shmkit::os
