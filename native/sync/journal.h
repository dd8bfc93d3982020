// An undo log: makes a run of stores all or nothing, wherever its thread dies.
//
// Before bytes are overwritten, their old contents are appended as a record:
//
//   | old bytes, padded to 4 | offset: u32 | length: u32 |
//
// `used` grows only over whole records, and the store that zeroes it commits the transaction.
#pragma once

#include <cstdint>
#include <cstring>

#include "memory/region.h"
#include "sync/words.h"

namespace shmkit {

class Journal {
 public:
  // Guards `region`. The log and its `used` word are shared memory too, under the same lock.
  Journal(Region region, uint32_t& used, Region log) : region_(region), used_(used), log_(log) {}

  static constexpr size_t RecordBytes(size_t bytes) { return RoundUp(bytes, 4) + sizeof(Trailer); }

  size_t capacity() const { return log_.size(); }
  bool empty() const { return Load(used_) == 0; }

  // After this the caller may overwrite those bytes in any order.
  void Save(const void* address, size_t bytes) {
    const uint32_t used = Load(used_);
    const size_t record_bytes = RecordBytes(bytes);
    uint8_t* record = log_.Bytes(used, record_bytes);
    const Trailer trailer{region_.OffsetOf(address), static_cast<uint32_t>(bytes)};
    // A damaged link can lead into the log itself.
    std::memmove(record, address, bytes);
    std::memcpy(record + record_bytes - sizeof trailer, &trailer, sizeof trailer);
    SetUsed(used + record_bytes);
  }

  template <typename T>
  void Set(T& field, Same<T> value) {
    Save(&field, sizeof field);
    Store(field, value);
  }

  void Commit() { SetUsed(0); }

  // Undoes the open transaction. Safe to interrupt and run again.
  void RollBack();

 private:
  struct Trailer {
    uint32_t offset;
    uint32_t length;
  };

  void SetUsed(size_t bytes) {
    OrderAgainstDeath();
    Store(used_, static_cast<uint32_t>(bytes));
    OrderAgainstDeath();
  }

  Region region_;
  uint32_t& used_;
  Region log_;
};

}  // namespace shmkit
