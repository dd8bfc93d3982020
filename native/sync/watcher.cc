#include "sync/watcher.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "os/backoff.h"
#include "os/platform.h"
#include "os/wait.h"
#include "sync/words.h"

namespace shmkit {
namespace {

constexpr uint64_t kIdleMicros = 3'600'000'000;

}  // namespace

Watcher::Watcher(std::function<void(uint32_t)> report, Reach reach)
    : report_(std::move(report)), reach_(reach), thread_([this] { Run(); }) {}

void Watcher::Watch(uint32_t id, const uint32_t& word, uint32_t expected) {
  std::unique_lock lock(mutex_);
  if (stopping_) return;
  const bool is_watched = std::any_of(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    return entry.id == id && entry.expectation.word == &word && entry.expectation.value == expected;
  });
  if (is_watched) return;
  Erase(id);
  entries_.push_back({id, {&word, expected}});
  Interrupt(lock);
}

void Watcher::Forget(uint32_t id) {
  std::unique_lock lock(mutex_);
  const size_t before = entries_.size();
  Erase(id);
  if (entries_.size() != before) Interrupt(lock);
}

void Watcher::Stop() {
  if (!thread_.joinable()) return;
  std::unique_lock lock(mutex_);
  stopping_ = true;
  Interrupt(lock);
  thread_.join();
}

void Watcher::Erase(uint32_t id) {
  const auto has_id = [id](const Entry& entry) { return entry.id == id; };
  entries_.erase(std::remove_if(entries_.begin(), entries_.end(), has_id), entries_.end());
}

void Watcher::Interrupt(std::unique_lock<std::mutex>& lock) {
  // Relaxed: the mutex orders it for the thread, and the wake-up for the kernel.
  Store(interruptions_, interruptions_ + 1);
  const uint32_t* doorbell = std::exchange(doorbell_, nullptr);
  lock.unlock();
  if (doorbell != nullptr) os::WakeAll(*doorbell);
#ifdef SHMKIT_PORTABLE
  interrupted_.notify_one();
#endif
}

void Watcher::ReportChanges() {
  size_t kept = 0;
  for (const Entry& entry : entries_) {
    // Relaxed: a report is only a hint to look again, with an ordering of the looker's own.
    if (Load(*entry.expectation.word) == entry.expectation.value) {
      entries_[kept++] = entry;
    } else {
      report_(entry.id);
    }
  }
  entries_.resize(kept);
}

#ifdef SHMKIT_PORTABLE

void Watcher::Run() {
  static_cast<void>(reach_);  // Only a futex has one.
  os::Backoff backoff;
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    ReportChanges();
    const auto is_interrupted = [this, seen = interruptions_] { return interruptions_ != seen; };
    const std::chrono::microseconds nap(entries_.empty() ? kIdleMicros : backoff.NextMicros());
    if (interrupted_.wait_for(lock, nap, is_interrupted)) backoff = {};
  }
}

#else

void Watcher::Run() {
  constexpr uint64_t kPollMicros = 8'000;
  std::vector<os::Expectation> batch;
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    ReportChanges();
    batch.assign(1, {&interruptions_, interruptions_});
    const size_t count = std::min(entries_.size(), os::kMaxWaitWords - 1);
    for (size_t i = entries_.size() - count; i < entries_.size(); i++) {
      batch.push_back(entries_[i].expectation);
    }
    // A sandbox may kill for the newer system call, so it is made only where it is needed.
    if (reach_ == Reach::kManyWords && count > 1) {
      const uint64_t nap = count < entries_.size() ? kPollMicros : kIdleMicros;
      doorbell_ = &interruptions_;
      lock.unlock();
      const bool slept = os::WaitWhileAllEqual(batch, nap);
      lock.lock();
      if (!slept) reach_ = Reach::kOneWord;
    } else {
      // An interruption cannot change a watched word, so one that comes just before the sleep
      // is missed until the next poll.
      const os::Expectation newest = batch.back();
      doorbell_ = newest.word;
      lock.unlock();
      os::WaitWhileEqual(*newest.word, newest.value, count > 0 ? kPollMicros : kIdleMicros);
      lock.lock();
    }
    doorbell_ = nullptr;
  }
}

#endif

}  // namespace shmkit
