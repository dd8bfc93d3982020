#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "os/descriptor.h"

namespace shmkit::os {

// A directory that belongs to this user, and in which nobody else can put a file.
class Directory {
 public:
  // Empty if it is missing and `create` is false. Throws PERMISSION if it is not private.
  static std::optional<Directory> Open(const std::string& path, bool create);

  static bool IsAbsolute(const std::string& path);

  // How this system's files spell a structure's name.
  static std::string FileNameOf(const std::string& name);

  const std::string& path() const { return path_; }
  const Descriptor& descriptor() const { return fd_; }

  // Empty if the file system states no limit.
  std::optional<uint64_t> FreeBytes() const;

  std::vector<std::string> List() const;

  // Where removing a file takes two steps, takes the second for those who died after the first.
  void FinishRemovals() const;

 private:
  Directory(std::string path, Descriptor fd) : path_(std::move(path)), fd_(std::move(fd)) {}

  std::string path_;
  Descriptor fd_;
};

}  // namespace shmkit::os
