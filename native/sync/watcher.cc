#include "sync/watcher.h"

#include <algorithm>
#include <utility>

#include "sync/words.h"

namespace shmkit {

Watcher::Watcher(std::function<void(uint32_t)> report, Reach reach)
    : report_(std::move(report)),
      lookout_(os::Lookout::Create(reach == Reach::kManyWords)),
      thread_([this] { Run(); }) {}

void Watcher::Watch(uint32_t id, const uint32_t& word, uint32_t expected) {
  std::unique_lock lock(mutex_);
  if (stopping_) return;
  const bool is_watched = std::any_of(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    return entry.id == id && entry.expectation.word == &word && entry.expectation.value == expected;
  });
  if (is_watched) return;
  Erase(id);
  entries_.push_back({id, {&word, expected}});
  lookout_->Interrupt(lock);
}

void Watcher::Forget(uint32_t id) {
  std::unique_lock lock(mutex_);
  const size_t before = entries_.size();
  Erase(id);
  if (entries_.size() != before) lookout_->Interrupt(lock);
}

void Watcher::Stop() {
  if (!thread_.joinable()) return;
  std::unique_lock lock(mutex_);
  stopping_ = true;
  lookout_->Interrupt(lock);
  thread_.join();
}

void Watcher::Erase(uint32_t id) {
  const auto has_id = [id](const Entry& entry) { return entry.id == id; };
  entries_.erase(std::remove_if(entries_.begin(), entries_.end(), has_id), entries_.end());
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

void Watcher::Run() {
  std::vector<os::Expectation> words;
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    ReportChanges();
    words.clear();
    for (const Entry& entry : entries_) words.push_back(entry.expectation);
    lookout_->Sleep(lock, words);
  }
}

}  // namespace shmkit
