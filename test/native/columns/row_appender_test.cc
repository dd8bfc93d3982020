#include "columns/row_appender.h"

#include <doctest/doctest.h>

#include <array>
#include <cstdint>
#include <vector>

#include "support/arena.h"
#include "support/store_tracer.h"

namespace shmkit::test {
namespace {

using columns::RowAppender;

constexpr uint32_t kCapacity = 4;
constexpr uint32_t kIds = 256;
constexpr uint32_t kBits = 288;
constexpr uint32_t kAges = 296;

struct Pusher {
  explicit Pusher(const Arena& arena)
      : segment(arena.memory()),
        appender(segment, kCapacity, {{kIds, 64}, {kBits, 1}, {kAges, 16}}, 0) {}

  std::optional<uint32_t> Push(uint64_t id) {
    std::array<uint64_t, 3> row{id, id % 2, id};
    return appender.Append({reinterpret_cast<uint8_t*>(row.data()), sizeof row});
  }

  Segment segment;
  RowAppender appender;
};

// The id of each row, or 0 for one whose fields disagree.
std::vector<uint64_t> Ids(const Region& payload) {
  std::vector<uint64_t> ids;
  for (size_t i = 0; i < payload.At<uint32_t>(RowAppender::kLengthOffset); i++) {
    const uint64_t id = payload.At<uint64_t>(kIds + 8 * i);
    const bool whole = (payload.At<uint32_t>(kBits) >> i & 1) == id % 2 &&
                       payload.At<uint16_t>(kAges + 2 * i) == id;
    ids.push_back(whole ? id : 0);
  }
  return ids;
}

TEST_CASE("a row appender stops at its capacity, and refuses a column past the end") {
  const Arena arena(304);
  Pusher pusher(arena);
  for (uint32_t i = 0; i < kCapacity; i++) CHECK(pusher.Push(i + 1) == i);
  CHECK(!pusher.Push(9));
  CHECK(Ids(arena.payload()) == std::vector<uint64_t>{1, 2, 3, 4});
  CHECK_THROWS_AS(RowAppender(pusher.segment, 5, {{kAges, 16}}, 0), Failure);
}

TEST_CASE("a row appender's death at any store leaves the row whole or absent") {
  if (!CanTraceStores()) return;
  Arena arena(304);
  std::vector<Image> images;
  {
    Pusher victim(arena);
    victim.Push(2);
    images = TraceStores(arena, [&] { victim.Push(7); });
  }
  size_t absent = 0;
  size_t whole = 0;
  for (const Image& image : images) {
    arena.RestoreAfterDeath(image);
    const bool committed = Ids(arena.payload()).size() == 2;
    (committed ? whole : absent)++;
    Pusher(arena).Push(4);
    CHECK(Ids(arena.payload()) ==
          (committed ? std::vector<uint64_t>{2, 7, 4} : std::vector<uint64_t>{2, 4}));
  }
  CHECK(absent >= 4);
  CHECK(whole >= 2);
}

}  // namespace
}  // namespace shmkit::test
