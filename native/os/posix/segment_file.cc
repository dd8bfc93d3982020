#include "os/segment_file.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <unordered_set>
#include <vector>

#include "failure.h"
#include "os/posix/pages.h"
#include "os/system_failure.h"

namespace shmkit::os {
namespace {

#if defined(F_OFD_SETLK)
constexpr int kSetLock = F_OFD_SETLK;
constexpr int kGetLock = F_OFD_GETLK;
#elif defined(__APPLE__)
// The kernel has had them since macOS 10.11, but only recent SDKs name them.
constexpr int kSetLock = 90;
constexpr int kGetLock = 92;
#else
// No command at all, so that fcntl answers as a kernel without them does.
constexpr int kSetLock = -1;
constexpr int kGetLock = -1;
#endif

struct flock ByteRange(short type, uint32_t first, uint32_t count) {
  struct flock range {};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  range.l_start = first;
  range.l_len = count;
  return range;
}

struct stat Examine(const Descriptor& fd, const std::string& path) {
  struct stat status {};
  if (fstat(fd.get(), &status) != 0) ThrowSystemFailure(errno, "examine", path);
  return status;
}

int OpenIn(const Directory& directory, const std::string& name, bool create) {
  // On macOS, the loser of a race to create a file can be told that it does not exist.
  constexpr int kAttempts = 16;
  const int flags = O_RDWR | O_NOFOLLOW | O_CLOEXEC | O_NONBLOCK | (create ? O_CREAT : 0);
  for (int attempt = 1;; attempt++) {
    const int fd = openat(directory.descriptor().get(), name.c_str(), flags, S_IRUSR | S_IWUSR);
    if (fd >= 0 || errno != ENOENT || !create || attempt == kAttempts) return fd;
  }
}

// These two return an errno value, or zero.
int WriteZeros(int fd, off_t offset, size_t bytes) {
  constexpr size_t kBlockBytes = size_t{64} << 10;
  const std::vector<uint8_t> zeros(std::min(bytes, kBlockBytes));
  while (bytes > 0) {
    const ssize_t written = pwrite(fd, zeros.data(), std::min(bytes, zeros.size()), offset);
    if (written <= 0) return written < 0 ? errno : ENOSPC;
    offset += written;
    bytes -= static_cast<size_t>(written);
  }
  return 0;
}

int Allocate(int fd, off_t offset, size_t bytes) {
  const int error = AllocatePages(fd, offset, bytes);
  return error == EOPNOTSUPP ? WriteZeros(fd, offset, bytes) : error;
}

struct OpenFiles {
  std::mutex mutex;
  std::unordered_set<SegmentFile*> files;
};

// Never destroyed: other threads may close files while the process exits.
OpenFiles& Opened() {
  static auto* const opened = new OpenFiles;
  return *opened;
}

}  // namespace

SegmentFile::SegmentFile(std::string path, Descriptor fd)
    : path_(std::move(path)), fd_(std::move(fd)), opener_(getpid()) {
  OpenFiles& opened = Opened();
  [[maybe_unused]] static const int once = pthread_atfork(
      [] { Opened().mutex.lock(); }, [] { Opened().mutex.unlock(); }, CloseAllInChild);
  const std::lock_guard lock(opened.mutex);
  opened.files.insert(this);
}

SegmentFile::~SegmentFile() {
  const std::lock_guard lock(Opened().mutex);
  Opened().files.erase(this);
}

// A child that kept its descriptors would keep the claims of a parent that has died.
void SegmentFile::CloseAllInChild() {
  for (SegmentFile* file : Opened().files) file->fd_ = Descriptor(-1);
  Opened().mutex.unlock();
}

// A raw clone runs no fork handler, and a child in a new PID namespace may have its parent's id.
bool SegmentFile::IsInherited() const noexcept { return fd_.get() < 0 || getpid() != opener_; }

std::shared_ptr<SegmentFile> SegmentFile::Open(const Directory& directory, const std::string& name,
                                               bool create) {
  std::string path = directory.path() + "/" + name;
  Descriptor fd(OpenIn(directory, name, create));
  if (fd.get() < 0) {
    if (errno == ENOENT && !create) return nullptr;
    if (errno == ELOOP) ThrowUnsafePath(path, "is a symbolic link");
    ThrowSystemFailure(errno, "open", path);
  }
  const struct stat status = Examine(fd, path);
  if (!S_ISREG(status.st_mode)) ThrowUnsafePath(path, "is not a regular file");
  if (status.st_uid != geteuid()) ThrowUnsafePath(path, "belongs to another user");
  if (status.st_nlink > 1) ThrowUnsafePath(path, "has a second hard link");
  if ((status.st_mode & (S_IRWXG | S_IRWXO)) != 0) ThrowUnsafePath(path, "is open to other users");
  return std::make_shared<SegmentFile>(std::move(path), std::move(fd));
}

bool SegmentFile::TryClaim(uint32_t number) {
  struct flock range = ByteRange(F_WRLCK, number, 1);
  if (fcntl(fd_.get(), kSetLock, &range) == 0) return true;
  if (errno == EAGAIN || errno == EACCES || errno == EINTR) return false;
  if (errno == EINVAL || errno == ENOTSUP) {
    throw Failure(Code::kPermission,
                  "cannot lock " + path_ +
                      ": there are no open file description locks here, and nothing else proves a "
                      "process dead. Set SHMKIT_DIR to a local file system, or leave the name out "
                      "and share between threads.");
  }
  ThrowSystemFailure(errno, "lock", path_);
}

void SegmentFile::Release(uint32_t number) noexcept {
  // Closing is not enough: a mapping, or a child between fork and exec, keeps the lock alive.
  struct flock range = ByteRange(F_UNLCK, number, 1);
  fcntl(fd_.get(), kSetLock, &range);
}

bool SegmentFile::IsClaimedByOthers(uint32_t first, uint32_t count) const noexcept {
  struct flock range = ByteRange(F_WRLCK, first, count);
  // In doubt, say yes: that costs a timeout, where a wrong no would steal a live holder's lock.
  return fcntl(fd_.get(), kGetLock, &range) != 0 || range.l_type != F_UNLCK;
}

bool SegmentFile::IsLinked() const noexcept {
  struct stat ours {};
  struct stat named {};
  return fstat(fd_.get(), &ours) == 0 && lstat(path_.c_str(), &named) == 0 &&
         ours.st_dev == named.st_dev && ours.st_ino == named.st_ino;
}

bool SegmentFile::Unlink() noexcept { return !IsLinked() || unlink(path_.c_str()) == 0; }

void SegmentFile::Discard() noexcept { DiscardPages(fd_.get()); }

void SegmentFile::ReadStart(void* out, size_t bytes) const {
  if (pread(fd_.get(), out, bytes, 0) < 0) ThrowSystemFailure(errno, "read", path_);
}

uint64_t SegmentFile::Size() const { return static_cast<uint64_t>(Examine(fd_, path_).st_size); }

bool SegmentFile::Reserve(uint64_t bytes) {
  // A signal undoes the whole call, so one huge call might never finish under a profiler.
  constexpr uint64_t kStepBytes = uint64_t{2} << 20;
  for (uint64_t done = 0; done < bytes;) {
    const uint64_t step = std::min(kStepBytes, bytes - done);
    const int error = Allocate(fd_.get(), static_cast<off_t>(done), step);
    if (error == ENOSPC || error == EFBIG || error == EDQUOT || error == ENOMEM) return false;
    if (error == EINTR) continue;
    if (error != 0) ThrowSystemFailure(error, "reserve memory for", path_);
    done += step;
  }
  return true;
}

std::unique_ptr<Overlay> SegmentFile::MapOver(uint8_t* room, uint64_t offset, size_t bytes) const {
  return std::make_unique<Overlay>(room, fd_.get(), offset, bytes, path_);
}

}  // namespace shmkit::os
