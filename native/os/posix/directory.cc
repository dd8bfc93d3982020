#include "os/directory.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <memory>

#include "os/system_failure.h"

namespace shmkit::os {
namespace {

int OpenWithoutFollowing(const std::string& path) {
  return open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

void MakeWithParents(const std::string& path) {
  size_t end = 0;
  while (end != std::string::npos) {
    end = path.find('/', end + 1);
    const std::string part = path.substr(0, end);
    if (access(part.c_str(), F_OK) == 0) continue;
    if (mkdir(part.c_str(), S_IRWXU) != 0 && errno != EEXIST) {
      ThrowSystemFailure(errno, "create", part);
    }
  }
}

}  // namespace

bool Directory::IsAbsolute(const std::string& path) { return path[0] == '/'; }

std::string Directory::FileNameOf(const std::string& name) { return name; }

std::optional<Directory> Directory::Open(const std::string& path, bool create) {
  int opened = OpenWithoutFollowing(path);
  if (opened < 0 && errno == ENOENT) {
    if (!create) return std::nullopt;
    MakeWithParents(path);
    opened = OpenWithoutFollowing(path);
  }
  if (opened < 0) {
    if (errno == ELOOP || errno == ENOTDIR) {
      ThrowUnsafePath(path, "is a symbolic link or not a directory");
    }
    ThrowSystemFailure(errno, "open", path);
  }
  Descriptor fd(opened);
  struct stat status {};
  if (fstat(fd.get(), &status) != 0) ThrowSystemFailure(errno, "examine", path);
  if (status.st_uid != geteuid()) ThrowUnsafePath(path, "belongs to another user");
  if ((status.st_mode & (S_IWGRP | S_IWOTH)) != 0) ThrowUnsafePath(path, "is writable by others");
  return Directory(path, std::move(fd));
}

std::optional<uint64_t> Directory::FreeBytes() const {
  struct statvfs status {};
  if (fstatvfs(fd_.get(), &status) != 0 || status.f_blocks == 0) return std::nullopt;
  return static_cast<uint64_t>(status.f_bavail) * status.f_frsize;
}

std::vector<std::string> Directory::List() const {
  std::vector<std::string> names;
  const std::unique_ptr<DIR, int (*)(DIR*)> stream(opendir(path_.c_str()), closedir);
  if (!stream) return names;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has this stream.
  while (const dirent* entry = readdir(stream.get())) names.emplace_back(entry->d_name);
  return names;
}

void Directory::FinishRemovals() const {}

}  // namespace shmkit::os
