#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace shmkit::os {

// A whole file, mapped shared and writable.
class Mapping {
 public:
  // `path` is for error messages.
  Mapping(int fd, size_t bytes, const std::string& path);
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  uint8_t* data() const { return data_; }
  size_t size() const { return size_; }

  // Puts private zeros at the same addresses. A view that outlives its segment then neither
  // faults, nor writes to what others share, nor keeps the file's memory allocated.
  // Windows can do only the first two.
  void Disconnect();

 private:
  uint8_t* data_;
  size_t size_;
};

// The pages that hold a part of a file, mapped over memory that somebody else has allocated. That
// memory must outlive this object, which leaves private zeros in it. Not on Windows.
class Overlay {
 public:
  // How much memory is needed for `bytes` of a file, however the two are aligned.
  static size_t RoomFor(size_t bytes);

  // `room` is RoomFor(bytes) long.
  Overlay(uint8_t* room, int fd, uint64_t offset, size_t bytes, const std::string& path);
  Overlay(const Overlay&) = delete;
  Overlay& operator=(const Overlay&) = delete;
  ~Overlay();

  // Where the byte at `offset` is.
  uint8_t* data() const { return data_; }

 private:
  uint8_t* pages_;
  size_t size_;
  uint8_t* data_;
};

}  // namespace shmkit::os
