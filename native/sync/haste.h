// How a thread says that its next call must not block on a lock: by a byte that it sets around the
// call, and that only a contended lock reads. lib/backend/patience.ts has the protocol.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace shmkit {

enum class Haste : uint8_t { kNone, kBrief, kInstant };

// The bytes of this thread: one for each time that it has loaded the addon.
class HasteFlags {
 public:
  static void Add(Haste& flag) { flags().push_back(&flag); }
  static void Remove(Haste& flag) {
    flags().erase(std::remove(flags().begin(), flags().end(), &flag), flags().end());
  }

  // How long a lock may be waited for now.
  static uint64_t Limit(uint64_t timeout_micros) {
    constexpr uint64_t kBriefMicros = 1000;
    for (const Haste* flag : flags()) {
      if (*flag == Haste::kBrief) return std::min(timeout_micros, kBriefMicros);
      if (*flag != Haste::kNone) return 0;
    }
    return timeout_micros;
  }

  // Tells the caller that the failure which follows is only a busy lock.
  static void Lower() {
    for (Haste* flag : flags()) *flag = Haste::kNone;
  }

 private:
  static std::vector<Haste*>& flags() {
    thread_local std::vector<Haste*> flags;
    return flags;
  }
};

}  // namespace shmkit
