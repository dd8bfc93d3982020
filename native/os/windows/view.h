// A segment's file as Windows has it:
//
//   | the segment | up to a page's end | bell board, one page | the rest of kTailBytes
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "os/descriptor.h"

namespace shmkit::os {

constexpr size_t kPageBytes = 4096;
constexpr size_t kTailBytes = 2 * kPageBytes;

// Says who sleeps on which word: see bell.h.
using BellBoard = std::array<std::atomic<uint64_t>, kPageBytes / sizeof(uint64_t)>;

// Where the sleepers on one word are listed.
struct Listing {
  std::shared_ptr<BellBoard> board;  // Keeps its file mapped.
  uintptr_t offset;                  // Of the word. The same in every process that has the board.
};

// A word that is in no file is on a board of this process's own.
Listing ListingOf(const uint32_t& word);

}  // namespace shmkit::os
