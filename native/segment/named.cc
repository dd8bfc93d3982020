#include "segment/named.h"

#include <algorithm>
#include <mutex>
#include <set>
#include <string_view>
#include <vector>

#include "os/backoff.h"
#include "os/directory.h"
#include "os/host.h"
#include "os/patience.h"
#include "os/system_failure.h"
#include "os/wait.h"

namespace shmkit {
namespace {

constexpr uint32_t kGate = kMaxParticipants;
constexpr std::string_view kSuffix = ".shmkit";

// The wait at a gate for work that can be left to a later sweep: its holder may be paused.
constexpr uint64_t kPatienceMicros = 1'000'000;

// Holds a file's gate for a scope, if it came free in time.
class Gate {
 public:
  Gate(os::SegmentFile& file, uint64_t timeout_micros) : file_(file) {
    os::Patience patience(timeout_micros);
    os::Backoff backoff;
    while (!file.TryClaim(kGate)) {
      if (patience.IsSpent()) return;
      patience.Nap(backoff.NextMicros(), os::Sleep);
    }
    held_ = true;
  }
  Gate(const Gate&) = delete;
  Gate& operator=(const Gate&) = delete;
  ~Gate() {
    if (held_) file_.Release(kGate);
  }

  bool held() const { return held_; }

 private:
  os::SegmentFile& file_;
  bool held_ = false;
};

bool IsInUse(const os::SegmentFile& file) { return file.IsClaimedByOthers(0, kMaxParticipants); }

// A file of someone's own that happens to have our suffix must never be removed.
bool LooksLikeSegment(const os::SegmentFile& file) {
  const uint64_t word = file.ReadFirstWord();
  return word == kSegmentMagic || word == 0;
}

bool HasSuffix(std::string_view name) {
  return name.size() > kSuffix.size() && name.substr(name.size() - kSuffix.size()) == kSuffix;
}

// For a file that is not in use, with its gate held. Whoever waits at that gate has the file open,
// and would keep its pages. They go first, so that whoever finds the name free finds the room too.
bool Remove(os::SegmentFile& file) noexcept {
  file.Discard();
  return file.Unlink();
}

// Removes the files whose users were all killed, and waits for others who are doing so.
void SweepLeftovers(const os::Directory& directory, uint64_t patience_micros) {
  const uint64_t end = os::NowMicros() + patience_micros;
  directory.FinishRemovals();
  for (const std::string& name : directory.List()) {
    if (!HasSuffix(name)) continue;
    try {
      const auto file = os::SegmentFile::Open(directory, name, false);
      if (!file || IsInUse(*file)) continue;
      // An empty file frees nothing, and its creator may be sweeping too, or be this thread.
      const Gate gate(*file, file->Size() == 0 ? 0 : end - std::min(end, os::NowMicros()));
      if (gate.held() && !IsInUse(*file) && LooksLikeSegment(*file)) Remove(*file);
    } catch (const Failure&) {
      continue;  // Not ours to remove. Whoever opens that name is told why.
    }
  }
}

bool IsFirstCreationIn(const os::Directory& directory) {
  static std::mutex mutex;
  static std::set<std::string> seen;
  const std::lock_guard<std::mutex> lock(mutex);
  return seen.insert(directory.path()).second;
}

std::string DescribeBytes(uint64_t bytes) {
  constexpr uint64_t kKilobyte = 1024;
  constexpr uint64_t kMegabyte = kKilobyte * kKilobyte;
  if (bytes >= 10 * kMegabyte) return std::to_string(bytes / kMegabyte) + " MB";
  return std::to_string(bytes / kKilobyte) + " KB";
}

// FNV-1a, and never zero.
uint64_t DigestOf(std::string_view name) {
  uint64_t digest = 0xcbf2'9ce4'8422'2325;
  for (const char c : name) digest = (digest ^ static_cast<uint8_t>(c)) * 0x100'0000'01b3;
  return digest | 1;
}

// A file system that ignores case, as macOS's does by default, gives "Users" the file of "users".
void CheckName(const Segment& segment, const std::string& name) {
  const uint64_t digest = segment.header().name_digest;
  if (digest == 0 || digest == DigestOf(name)) return;
  throw Failure(Code::kMismatch, segment.label() +
                                     " leads to the file of a structure with another name. If this "
                                     "file system ignores case, use names that differ in more.");
}

constexpr const char* kMakeRoom =
    ". Lower maxBytes, raise the limit (docker run --shm-size), or set SHMKIT_DIR.";

// Why `bytes` will not fit, if that is known. Asking first refuses at once, never fills the file
// system under its other users, and does not call the OOM killer.
std::optional<std::string> FindShortage(const os::Directory& directory, uint64_t bytes) {
  const uint64_t free = directory.FreeBytes().value_or(bytes);
  if (free < bytes) return directory.path() + " has " + DescribeBytes(free) + " free" + kMakeRoom;
  // Reading the limits would take longer than creating a small structure.
  constexpr uint64_t kSmallBytes = uint64_t{1} << 20;
  if (bytes < kSmallBytes) return std::nullopt;
  const uint64_t allowance = os::MemoryAllowance(directory.descriptor()).value_or(bytes);
  if (allowance >= bytes) return std::nullopt;
  return "the memory limit of this process's cgroup leaves " + DescribeBytes(allowance) +
         ". Lower maxBytes, or raise the limit (docker run --memory).";
}

void Create(const os::Directory& directory, os::SegmentFile& file, const std::string& name,
            const Blueprint& blueprint) {
  const uint64_t bytes = SegmentBytes(blueprint);
  if (IsFirstCreationIn(directory)) SweepLeftovers(directory, 0);
  auto shortage = FindShortage(directory, bytes);
  if (shortage) {
    SweepLeftovers(directory, kPatienceMicros);
    shortage = FindShortage(directory, bytes);
  }
  if (!shortage && !file.Reserve(bytes)) {
    shortage = directory.path() + " ran out of room, or reached a quota or a ulimit" + kMakeRoom;
  }
  if (shortage) {
    throw Failure(Code::kNoSpace,
                  "cannot reserve " + DescribeBytes(bytes) + " for \"" + name + "\": " + *shortage);
  }
  const auto mapping = file.Map();
  const Region memory(mapping->data(), mapping->size());
  FormatSegment(memory, blueprint);
  memory.At<Header>(0).name_digest = DigestOf(name);
}

void CheckRequest(const NameRequest& request) {
  constexpr size_t kMaxNameBytes = 200;
  const std::string& name = request.name;
  if (name.empty() || name.size() > kMaxNameBytes || name[0] == '.' ||
      name.find_first_of(std::string_view("/\0", 2)) != std::string::npos) {
    throw Failure(Code::kRange, "name must be a plain file name of 1 to 200 bytes");
  }
  if (!os::Directory::IsAbsolute(request.directory) ||
      request.directory.find('\0') != std::string::npos) {
    throw Failure(Code::kRange, "the directory of named segments must be an absolute path");
  }
}

std::string FileNameOf(const NameRequest& request) {
  return os::Directory::FileNameOf(request.name) + std::string(kSuffix);
}

// Runs with the gate held. Returns null if the file was a leftover, which is now gone.
std::unique_ptr<Segment> JoinAtGate(const os::Directory& directory,
                                    const std::shared_ptr<os::SegmentFile>& file,
                                    const std::string& name, const Blueprint* blueprint) {
  if (IsInUse(*file)) return std::make_unique<Segment>(file, name);
  if (!LooksLikeSegment(*file)) os::ThrowUnsafePath(file->path(), "is not a shmkit segment");
  if (file->Size() != 0 || blueprint == nullptr) {
    if (!Remove(*file))
      os::ThrowSystemFailure(os::LastError(), "remove the leftover", file->path());
    return nullptr;
  }
  try {
    Create(directory, *file, name, *blueprint);
    return std::make_unique<Segment>(file, name);
  } catch (...) {
    Remove(*file);
    throw;
  }
}

std::shared_ptr<os::SegmentFile> OpenExisting(const NameRequest& request) {
  CheckRequest(request);
  const auto directory = os::Directory::Open(request.directory, false);
  if (!directory) return nullptr;
  return os::SegmentFile::Open(*directory, FileNameOf(request), false);
}

FileState StateOf(const os::SegmentFile& file) {
  // The gate first: a creator takes its slot before it opens the gate, so one of the two is seen.
  const bool busy = file.IsClaimedByOthers(kGate, 1);
  if (IsInUse(file)) return FileState::kInUse;
  if (busy) return FileState::kBusy;
  return LooksLikeSegment(file) ? FileState::kLeftover : FileState::kForeign;
}

std::string DescriptorOf(const os::SegmentFile& file) {
  try {
    // Not mapped: the file may be discarded meanwhile, and a hole in a full tmpfs raises SIGBUS.
    // ReadBlueprint checks the whole length, but reads no further than the descriptor.
    std::vector<uint8_t> start(sizeof(Header) + kMaxDescriptorBytes);
    file.ReadStart(start.data(), start.size());
    return ReadBlueprint(Region(start.data(), file.Size()), file.path()).descriptor;
  } catch (const Failure&) {
    return {};
  }
}

}  // namespace

std::unique_ptr<Segment> JoinNamed(const NameRequest& request, const Blueprint* blueprint) {
  CheckRequest(request);
  const bool create = blueprint != nullptr;
  for (;;) {
    const auto directory = os::Directory::Open(request.directory, create);
    if (!directory) return nullptr;
    const auto file = os::SegmentFile::Open(*directory, FileNameOf(request), create);
    if (!file) return nullptr;
    const Gate gate(*file, request.timeout_micros);
    if (!gate.held()) {
      throw Failure(Code::kTimeout, "timed out opening \"" + request.name +
                                        "\": another process is creating it, or is paused. " +
                                        "Resume or end that process, or raise lockTimeout.");
    }
    // The last user may have removed the file while we waited.
    if (!file->IsLinked()) continue;
    auto segment = JoinAtGate(*directory, file, request.name, blueprint);
    if (!segment) continue;
    CheckName(*segment, request.name);
    return segment;
  }
}

std::optional<FileReport> ProbeNamed(const NameRequest& request) {
  const auto file = OpenExisting(request);
  if (!file) return std::nullopt;
  FileReport report{StateOf(*file), 0, {}, file->Size()};
  if (report.state == FileState::kInUse || report.state == FileState::kLeftover) {
    report.descriptor = DescriptorOf(*file);
  }
  for (uint32_t slot = 0; report.state == FileState::kInUse && slot < kMaxParticipants; slot++) {
    if (file->IsClaimedByOthers(slot, 1)) report.participants++;
  }
  // Its last user may have removed it since it was opened, and it would pass for a leftover.
  if (!file->IsLinked()) return std::nullopt;
  return report;
}

std::optional<FileState> RemoveNamed(const NameRequest& request) {
  for (;;) {
    const auto file = OpenExisting(request);
    if (!file) return std::nullopt;
    const Gate gate(*file, request.timeout_micros);
    if (!gate.held()) return FileState::kBusy;
    if (!file->IsLinked()) continue;
    const FileState state = StateOf(*file);
    if (state == FileState::kLeftover && !Remove(*file)) {
      os::ThrowSystemFailure(os::LastError(), "remove the leftover", file->path());
    }
    return state;
  }
}

void LeaveNamed(os::SegmentFile& file, uint32_t slot) noexcept {
  file.Release(slot);
  // Of two who leave together, the one who released second sees no claim.
  if (IsInUse(file)) return;
  try {
    const Gate gate(file, kPatienceMicros);
    if (gate.held() && !IsInUse(file)) Remove(file);
  } catch (const std::exception&) {
    return;  // The kernel is out of locks, and the file is left for a sweep too.
  }
}

}  // namespace shmkit
