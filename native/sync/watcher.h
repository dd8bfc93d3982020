// One thread that sleeps on any number of words, and reports each when it changes.
//
// The thread reads a word only under the mutex and while it is watched, so its memory may be
// unmapped as soon as Forget returns. How it sleeps is up to each system: see os/lookout.h.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "os/lookout.h"

namespace shmkit {

class Watcher {
 public:
  enum class Reach : uint8_t { kManyWords, kOneWord };

  // `report` runs on the watcher's thread, and must not call the watcher.
  explicit Watcher(std::function<void(uint32_t id)> report, Reach reach = Reach::kManyWords);
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  ~Watcher() { Stop(); }

  // Reports `id` once, when `word` is not `expected`. Replaces an earlier watch of that id.
  void Watch(uint32_t id, const uint32_t& word, uint32_t expected);

  // Once this returns, `id` is not reported and its word is not read.
  void Forget(uint32_t id);

  // Ends the thread, and waits for it. Nothing is reported afterwards.
  void Stop();

 private:
  struct Entry {
    uint32_t id;
    os::Expectation expectation;
  };

  void Run();
  void ReportChanges();
  void Erase(uint32_t id);

  std::function<void(uint32_t)> report_;
  std::mutex mutex_;  // Guards all below but the thread.
  std::unique_ptr<os::Lookout> lookout_;
  std::vector<Entry> entries_;  // Oldest first.
  bool stopping_ = false;
  std::thread thread_;  // Last, so that it starts when the rest is ready.
};

}  // namespace shmkit
