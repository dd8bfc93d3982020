#include "sketches/bloom.h"

#include <array>

#include "failure.h"
#include "sync/words.h"

namespace shmkit::sketches {
namespace {

constexpr uint32_t kLanes = 8;
constexpr uint32_t kLaneCells = 64;
constexpr size_t kLineWords = 16;
constexpr uint32_t kCounterBits = 4;
constexpr uint32_t kFullCounter = 15;

constexpr size_t BlockWords(uint32_t cell_bits) { return kLanes * kLaneCells * cell_bits / 32; }

// Stretches a hash into as many words as a key needs. Each step is a Feistel round, so two hashes
// never fall into the same stream.
class Stream {
 public:
  explicit Stream(uint64_t hash)
      : older_(static_cast<uint32_t>(hash)), newer_(static_cast<uint32_t>(hash >> 32)) {}

  uint32_t Next() {
    const uint32_t word = newer_;
    uint32_t x = word + 0x9e3779b9;
    x = (x ^ (x >> 16)) * 0x85ebca6b;
    x = (x ^ (x >> 13)) * 0xc2b2ae35;
    newer_ = older_ + (x ^ (x >> 16));
    older_ = word;
    return word;
  }

 private:
  uint32_t older_;
  uint32_t newer_;
};

// Where one key's cells are. Making it starts to fetch them.
template <uint32_t kBits>
class Cells {
 public:
  void Locate(uint32_t* words, const BloomShape& shape, uint64_t hash) {
    Stream stream(hash);
    parts_ = shape.parts;
    for (uint32_t part = 0; part < parts_; part++) {
      const size_t index = size_t{part} * shape.blocks + stream.Next() % shape.blocks;
      uint32_t* block = words + index * BlockWords(kBits);
      for (size_t at = 0; at < BlockWords(kBits); at += kLineWords) __builtin_prefetch(block + at);
      // A SharedArrayBuffer need not start on a cache line.
      __builtin_prefetch(block + BlockWords(kBits) - 1);
      const uint64_t low = stream.Next();
      places_[part] = {block, low | uint64_t{stream.Next()} << 32};
    }
  }

  // Calls `visit(word, shift)` for each cell.
  template <typename Visit>
  void ForEach(Visit visit) const {
    for (uint32_t part = 0; part < parts_; part++) {
      const auto [block, picks] = places_[part];
#pragma GCC unroll 8
      for (uint32_t lane = 0; lane < kLanes; lane++) {
        const uint32_t bit = static_cast<uint32_t>(picks >> (8 * lane)) % kLaneCells * kBits;
        visit(block[lane * (BlockWords(kBits) / kLanes) + bit / 32], bit % 32);
      }
    }
  }

  // Has no branch for each cell, since a hash defeats prediction.
  bool AllRaised() const {
    uint32_t all = 1;
    ForEach([&all](const uint32_t& word, uint32_t shift) {
      const uint32_t cell = Load<kSeqCst>(word) >> shift;
      all &= kBits == 1 ? cell : static_cast<uint32_t>((cell & kFullCounter) != 0);
      // Folds each word in as it comes. GCC would load all eight first, and spill some.
      asm("" : "+r"(all));
    });
    return all != 0;
  }

 private:
  struct Place {
    uint32_t* block;
    uint64_t picks;  // A byte for each lane.
  };

  uint32_t parts_;
  std::array<Place, Bloom::kMaxParts> places_;
};

using Bits = Cells<1>;
using Counters = Cells<kCounterBits>;

bool Raise(const Bits& bits) {
  if (bits.AllRaised()) return false;
  bits.ForEach(
      [](uint32_t& word, uint32_t shift) { __atomic_fetch_or(&word, 1U << shift, kSeqCst); });
  return true;
}

// A full counter has lost count, so it stays full for good.
template <bool kUp>
void Step(uint32_t& word, uint32_t shift) {
  for (;;) {
    const uint32_t seen = Load<kSeqCst>(word);
    const uint32_t count = (seen >> shift) & kFullCounter;
    if (count == kFullCounter || (!kUp && count == 0)) return;
    if (CompareAndSet(word, seen, kUp ? seen + (1U << shift) : seen - (1U << shift))) return;
  }
}

// The first of a key's lowest counters. It is raised last and lowered first, so that the key does
// not seem to be there, and cannot be removed, while only some of its counters include it.
struct Lowest {
  explicit Lowest(const Counters& counters) {
    counters.ForEach([this](uint32_t& at, uint32_t at_shift) {
      const uint32_t value = Load<kSeqCst>(at);
      const uint32_t at_count = (value >> at_shift) & kFullCounter;
      if (at_count >= count) return;
      word = &at;
      shift = at_shift;
      seen = value;
      count = at_count;
    });
  }

  uint32_t* word = nullptr;  // Null if all are full.
  uint32_t shift = 0;
  uint32_t seen = 0;
  uint32_t count = kFullCounter;
};

template <bool kUp>
void StepOthers(const Counters& counters, const Lowest& lowest) {
  // No two of a key's counters share a word.
  counters.ForEach([&lowest](uint32_t& word, uint32_t shift) {
    if (&word != lowest.word) Step<kUp>(word, shift);
  });
}

bool Raise(const Counters& counters) {
  const Lowest lowest(counters);
  if (lowest.word == nullptr) return false;
  StepOthers<true>(counters, lowest);
  Step<true>(*lowest.word, lowest.shift);
  return lowest.count == 0;
}

bool Lower(const Counters& counters) {
  for (;;) {
    const Lowest lowest(counters);
    if (lowest.word == nullptr) return true;
    if (lowest.count == 0) return false;
    if (CompareAndSet(*lowest.word, lowest.seen, lowest.seen - (1U << lowest.shift))) {
      StepOthers<false>(counters, lowest);
      return true;
    }
  }
}

template <typename KeyCells, size_t kMost, typename Answer>
uint32_t AnswerEach(uint32_t* words, const BloomShape& shape, const uint64_t* hashes, size_t count,
                    Answer answer) {
  std::array<KeyCells, kMost> keys;
  for (size_t i = 0; i < count; i++) keys[i].Locate(words, shape, hashes[i]);
  uint32_t answers = 0;
  for (size_t i = 0; i < count; i++) answers |= static_cast<uint32_t>(answer(keys[i])) << i;
  return answers;
}

template <size_t kMost, typename Answer>
uint32_t Run(uint32_t* words, const BloomShape& shape, const uint64_t* hashes, size_t count,
             Answer answer) {
  return shape.counting ? AnswerEach<Counters, kMost>(words, shape, hashes, count, answer)
                        : AnswerEach<Bits, kMost>(words, shape, hashes, count, answer);
}

constexpr auto kAdd = [](const auto& cells) { return Raise(cells); };
constexpr auto kHas = [](const auto& cells) { return cells.AllRaised(); };

}  // namespace

Bloom::Bloom(const Region& payload, const BloomShape& shape) : shape_(shape) {
  const size_t block_bytes = 4 * BlockWords(shape.counting ? kCounterBits : 1);
  if (shape.parts == 0 || shape.parts > kMaxParts || shape.blocks == 0 ||
      size_t{shape.parts} * shape.blocks * block_bytes != payload.size()) {
    throw Failure(Code::kRange, "the filter's shape does not fit its segment");
  }
  words_ = &payload.At<uint32_t>(0);
}

[[gnu::flatten]] bool Bloom::Add(uint64_t hash) const {
  return Run<1>(words_, shape_, &hash, 1, kAdd) != 0;
}

bool Bloom::Has(uint64_t hash) const { return Run<1>(words_, shape_, &hash, 1, kHas) != 0; }

bool Bloom::Remove(uint64_t hash) const {
  if (!shape_.counting) throw Failure(Code::kType, "only a counting filter can remove a key");
  return AnswerEach<Counters, 1>(words_, shape_, &hash, 1, Lower) != 0;
}

uint32_t Bloom::AddRun(const uint64_t* hashes, size_t count) const {
  return Run<kRun>(words_, shape_, hashes, count, kAdd);
}

uint32_t Bloom::HasRun(const uint64_t* hashes, size_t count) const {
  return Run<kRun>(words_, shape_, hashes, count, kHas);
}

}  // namespace shmkit::sketches
