// Adds rows to a table that is stored by column. lib/backend/row-appender.ts draws the layout.
//
// A row is written behind the last one, under a lock, and raising the length commits it. So a
// death needs no repair: the next row overwrites what is left. Readers take no lock.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "memory/region.h"
#include "segment/segment.h"
#include "sync/robust_lock.h"

namespace shmkit::columns {

struct ColumnPlace {
  uint32_t offset;  // In the payload; a multiple of eight.
  uint32_t bits;    // 8, 16, 32 or 64; or 1 for the bits of 32-bit words, lowest first.
};

class RowAppender {
 public:
  static constexpr size_t kLengthOffset = kPaddingBytes;
  static constexpr size_t kColumnsOffset = 2 * kPaddingBytes;
  static constexpr size_t kFieldBytes = 8;

  // Throws unless every column lies in the payload.
  RowAppender(Segment& segment, uint32_t capacity, std::vector<ColumnPlace> columns,
              uint64_t timeout_micros);

  // Returns the new row's index, or nothing if there is no room. `row` has each value at the start
  // of its kFieldBytes; a bit takes a byte.
  std::optional<uint32_t> Append(const Region& row);

 private:
  void Write(const ColumnPlace& column, uint32_t index, const uint8_t* value) const;

  Region payload_;
  RobustLock lock_;
  uint32_t& length_;
  uint32_t capacity_;
  std::vector<ColumnPlace> columns_;
  uint64_t timeout_micros_;
};

}  // namespace shmkit::columns
