#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <string>

#include "os/descriptor.h"
#include "os/directory.h"
#include "os/mapping.h"

namespace shmkit::os {

// The file behind a named segment, and the numbered claims that its users hold on it.
//
// A claim is an open file description lock on one byte. The kernel drops it when its holder's
// process is gone, and only then, so it proves life across PID namespaces and through any pause.
// A system without such locks is refused. The older record locks are no substitute: a process
// loses them all when it closes any descriptor of the file, and would be taken for dead.
// Windows has locks of the same kind: see windows/claims.cc.
class SegmentFile {
 public:
  SegmentFile(std::string path, Descriptor fd);
  SegmentFile(const SegmentFile&) = delete;
  SegmentFile& operator=(const SegmentFile&) = delete;
  ~SegmentFile();

  // Null if it is missing and `create` is false. Throws PERMISSION unless it is a plain file
  // that only this user can reach.
  static std::shared_ptr<SegmentFile> Open(const Directory& directory, const std::string& name,
                                           bool create);

  const std::string& path() const { return path_; }

  // Whether this is a forked child of the process that opened it. The claims are the parent's.
  bool IsInherited() const noexcept;

  // False if another opener, in this process or any other, holds that claim.
  bool TryClaim(uint32_t number);
  void Release(uint32_t number) noexcept;
  // Whether another opener holds any of `count` claims. It never sees this object's own.
  bool IsClaimedByOthers(uint32_t first, uint32_t count) const noexcept;

  // Whether the path still leads to this file.
  bool IsLinked() const noexcept;
  // Returns whether the file is out of the way. If not, LastError() says why.
  bool Unlink() noexcept;

  // Frees the pages now, where the system can, and not when the last descriptor is closed.
  void Discard() noexcept;

  uint64_t Size() const;
  // Leaves alone the part of `out` that is past the end of the file.
  void ReadStart(void* out, size_t bytes) const;
  // The first eight bytes, with zeros for those that are missing.
  uint64_t ReadFirstWord() const {
    uint64_t word = 0;
    ReadStart(&word, sizeof word);
    return word;
  }
  // Allocates every page now, as a missing one would raise SIGBUS later. False if there is no room.
  bool Reserve(uint64_t bytes);
  std::shared_ptr<Mapping> Map() const {
    return std::make_shared<Mapping>(fd_.get(), Size(), path_);
  }
  // Not on Windows.
  std::unique_ptr<Overlay> MapOver(uint8_t* room, uint64_t offset, size_t bytes) const;

 private:
  static void CloseAllInChild();

  std::string path_;
  Descriptor fd_;
  [[maybe_unused]] int64_t opener_ = 0;  // A process id, where processes fork.
  std::set<uint32_t> claims_;  // Our own, on Windows, whose locks do not tell them from others.
};

}  // namespace shmkit::os
