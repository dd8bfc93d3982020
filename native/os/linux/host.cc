#include "os/host.h"

#include <fcntl.h>
#include <sys/sysinfo.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

#include "os/descriptor.h"

namespace shmkit::os {
namespace {

// With a newline in front, so that every line follows one. That is all, if it cannot be read.
std::string ReadLines(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string text = "\n";
  std::array<char, 4096> block{};
  for (;;) {
    const ssize_t bytes = read(file.get(), block.data(), block.size());
    if (bytes <= 0) return text;
    text.append(block.data(), static_cast<size_t>(bytes));
  }
}

// The rest of the line that has `label`.
std::optional<std::string> After(const std::string& text, const std::string& label) {
  const size_t at = text.find(label);
  if (at == std::string::npos) return std::nullopt;
  const size_t start = at + label.size();
  return text.substr(start, text.find('\n', start) - start);
}

// Empty for "max" too.
std::optional<uint64_t> NumberAfter(const std::string& text, const std::string& label = "\n") {
  const std::string rest = After(text, label).value_or("");
  if (rest.empty() || rest[0] < '0' || rest[0] > '9') return std::nullopt;
  uint64_t number = 0;
  for (const char digit : rest) number = number * 10 + static_cast<uint64_t>(digit - '0');
  return number;
}

// The names that one version of cgroups uses.
struct Hierarchy {
  const char* membership;
  const char* mount;
  const char* limit;
  const char* swap_limit;
  bool swap_limit_includes_memory;
  const char* anonymous;
  const char* shared;
};

constexpr std::array<Hierarchy, 2> kHierarchies{{
    {"\n0::", "/sys/fs/cgroup", "/memory.max", "/memory.swap.max", false, "\nanon ", "\nshmem "},
    {":memory:", "/sys/fs/cgroup/memory", "/memory.limit_in_bytes", "/memory.memsw.limit_in_bytes",
     true, "\ntotal_rss ", "\ntotal_shmem "},
}};

uint64_t FreeSwap() {
  struct sysinfo system {};
  return sysinfo(&system) == 0 ? uint64_t{system.freeswap} * system.mem_unit : 0;
}

std::optional<uint64_t> AllowanceOf(const Hierarchy& names, const std::string& group) {
  const auto limit = NumberAfter(ReadLines(group + names.limit));
  if (!limit) return std::nullopt;
  uint64_t most = *limit + FreeSwap();
  if (const auto swap = NumberAfter(ReadLines(group + names.swap_limit))) {
    most = std::min(most, names.swap_limit_includes_memory ? *swap : *limit + *swap);
  }
  // The rest of what is charged is mostly cache, which the kernel drops to make room.
  const std::string stat = ReadLines(group + "/memory.stat");
  const uint64_t used =
      NumberAfter(stat, names.anonymous).value_or(0) + NumberAfter(stat, names.shared).value_or(0);
  return most - std::min(most, used);
}

}  // namespace

int64_t ReadClockOffsetMicros() {
  const auto line = After(ReadLines("/proc/self/timens_offsets"), "\nmonotonic ");
  if (!line) return 0;
  // Not strtoll, which new glibc headers turn into a symbol that old systems lack.
  char* rest = nullptr;
  const auto seconds = static_cast<int64_t>(std::strtod(line->c_str(), &rest));
  return seconds * 1'000'000 + static_cast<int64_t>(std::strtod(rest, nullptr)) / 1000;
}

std::optional<uint64_t> MemoryAllowance(const Descriptor& file) {
  constexpr int kTmpfsMagic = 0x0102'1994;
  struct statfs system {};
  if (fstatfs(file.get(), &system) != 0 || system.f_type != kTmpfsMagic) return std::nullopt;
  const std::string memberships = ReadLines("/proc/self/cgroup");
  std::optional<uint64_t> least;
  for (const Hierarchy& names : kHierarchies) {
    // Every ancestor's limit holds too, and a container may see its own group as the root.
    for (auto group = After(memberships, names.membership); group;) {
      const auto allowance = AllowanceOf(names, names.mount + *group);
      if (allowance && (!least || *allowance < *least)) least = allowance;
      const size_t slash = group->rfind('/');
      if (slash == std::string::npos) break;
      group->resize(slash);
    }
  }
  return least;
}

void AtQuickExit(void (*handler)()) { static_cast<void>(std::at_quick_exit(handler)); }

}  // namespace shmkit::os
