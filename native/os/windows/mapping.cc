#include "os/mapping.h"

#include <map>
#include <mutex>
#include <shared_mutex>

#include "memory/region.h"
#include "os/windows/view.h"
#include "os/windows/win32.h"

namespace shmkit::os {
namespace {

// A mapped file. It lasts as long as its Mapping, and as any sleep on one of its words.
struct View {
  View() = default;
  View(const View&) = delete;
  View& operator=(const View&) = delete;
  ~View() {
    if (data != nullptr) UnmapViewOfFile(data);
  }

  Descriptor file{-1};  // Puts the deletion of a removed file off until it is unmapped.
  uint8_t* data = nullptr;
  size_t bytes = 0;  // Without the tail.
};

struct Views {
  std::shared_mutex mutex;
  std::map<uintptr_t, std::shared_ptr<View>, std::greater<>> by_address;
  const std::shared_ptr<BellBoard> own_board = std::make_shared<BellBoard>();
};

// Never destroyed: other threads may use it while the process exits.
Views& Mapped() {
  static auto* const views = new Views;
  return *views;
}

}  // namespace

Mapping::Mapping(int fd, size_t bytes, const std::string& path) : size_(bytes) {
  auto view = std::make_shared<View>();
  HANDLE self = GetCurrentProcess();
  HANDLE file = nullptr;
  if (!DuplicateHandle(self, LongToHandle(fd), self, &file, 0, FALSE, DUPLICATE_SAME_ACCESS))
    ThrowLastError("map", path);
  view->file = Own(file);
  const Descriptor section = Own(CreateFileMappingW(file, nullptr, PAGE_READWRITE, 0, 0, nullptr));
  if (!IsOpen(section)) ThrowLastError("map", path);
  // This fails for a file that is too short to have a tail.
  data_ = static_cast<uint8_t*>(
      MapViewOfFile(HandleOf(section), FILE_MAP_WRITE, 0, 0, bytes + kTailBytes));
  if (data_ == nullptr) ThrowLastError("map", path);
  view->data = data_;
  view->bytes = bytes;
  const std::lock_guard lock(Mapped().mutex);
  Mapped().by_address.emplace(reinterpret_cast<uintptr_t>(data_), std::move(view));
}

Mapping::~Mapping() {
  std::unique_lock lock(Mapped().mutex);
  const auto entry = Mapped().by_address.extract(reinterpret_cast<uintptr_t>(data_));
  lock.unlock();
}

// Unmapping would let another thread's allocation take the addresses before zeros could. So the
// file stays until its last view is collected, and a page becomes private once it is written to.
void Mapping::Disconnect() {
  DWORD before = 0;
  VirtualProtect(data_, size_, PAGE_WRITECOPY, &before);
}

Listing ListingOf(const uint32_t& word) {
  const auto address = reinterpret_cast<uintptr_t>(&word);
  Views& views = Mapped();
  const std::shared_lock lock(views.mutex);
  const auto below = views.by_address.lower_bound(address);
  if (below == views.by_address.end() || address - below->first >= below->second->bytes) {
    return {views.own_board, address};
  }
  const auto& [start, view] = *below;
  auto* board = reinterpret_cast<BellBoard*>(view->data + RoundUp(view->bytes, kPageBytes));
  return {{view, board}, address - start};
}

}  // namespace shmkit::os
