#include "columns/row_appender.h"

#include <cstring>
#include <utility>

namespace shmkit::columns {

RowAppender::RowAppender(Segment& segment, uint32_t capacity, std::vector<ColumnPlace> columns,
                         uint64_t timeout_micros)
    : payload_(segment.payload()),
      lock_(payload_.At<LockState>(0), segment),
      length_(payload_.At<uint32_t>(kLengthOffset)),
      capacity_(capacity),
      columns_(std::move(columns)),
      timeout_micros_(timeout_micros) {
  for (const auto [offset, bits] : columns_) {
    const bool known = bits == 1 || bits == 8 || bits == 16 || bits == 32 || bits == 64;
    if (!known || offset < kColumnsOffset || offset % 8 != 0 ||
        !payload_.Holds(offset, RoundUp(uint64_t{capacity} * bits, 32) / 8)) {
      throw Failure(Code::kRange, "expected columns of a known width that lie in the segment");
    }
  }
}

std::optional<uint32_t> RowAppender::Append(const Region& row) {
  if (row.size() != columns_.size() * kFieldBytes) {
    throw Failure(Code::kRange, "expected a row with eight bytes for each column");
  }
  if (lock_.Acquire(timeout_micros_) == Acquisition::kTimedOut) lock_.ThrowTimeout(timeout_micros_);
  // Relaxed: only holders of the lock change it.
  const uint32_t index = Load(length_);
  const bool fits = index < capacity_;
  if (fits) {
    for (size_t i = 0; i < columns_.size(); i++) {
      Write(columns_[i], index, row.base() + i * kFieldBytes);
    }
    // Release: a reader that sees this length must also see the row. This is the commit point.
    Store<kRelease>(length_, index + 1);
  }
  lock_.Release();
  return fits ? std::optional(index) : std::nullopt;
}

void RowAppender::Write(const ColumnPlace& column, uint32_t index, const uint8_t* value) const {
  uint8_t* const start = payload_.base() + column.offset;
  // A constant size makes each copy one instruction.
  const auto copy = [&](size_t bytes) { std::memcpy(start + index * bytes, value, bytes); };
  switch (column.bits) {
    case 8:
      return copy(1);
    case 16:
      return copy(2);
    case 32:
      return copy(4);
    case 64:
      return copy(8);
    default:
      break;
  }
  // Atomic, because the word's other bits are in rows that anyone may be changing. Relaxed, because
  // the length publishes it.
  uint32_t& word = reinterpret_cast<uint32_t*>(start)[index / 32];
  const uint32_t bit = uint32_t{1} << (index % 32);
  if (((Load(word) & bit) != 0) != (*value != 0)) __atomic_fetch_xor(&word, bit, kRelaxed);
}

}  // namespace shmkit::columns
