// Lets a thread tell, by one load and no call, that a value which it decoded earlier still holds.
//
// A run of buckets shares a stamp:
//
//   | writes: 56 | agings: 8 |
//
// `writes` moves before an entry of the run is changed or removed, under the lock and after
// BeginWrite. So a reader who loads the stamp and then the entry has either the old stamp, which
// will not match again, or the new entry. Stamps are outside the journal and outlast a clear, so
// none ever comes back. A death leaves at worst one that moved for nothing.
//
// `agings` moves when eviction lowers a count of uses that was full. It asks readers to report
// their next use, and says nothing about values.
#pragma once

#include <cstdint>

#include "memory/region.h"
#include "sync/words.h"
#include "table/layout.h"

namespace shmkit::table {

constexpr Stamp kOneWrite = 256;

constexpr uint64_t WritesIn(Stamp stamp) { return stamp / kOneWrite; }

// The stamps of one shard.
class Stamps {
 public:
  Stamps(Region payload, const Layout& layout, uint32_t shard)
      : stamps_(&payload.At<Stamp>(layout.StampsOffset(shard))),
        count_(((layout.bucket_count - 1) >> layout.stamp_shift) + 1),
        shift_(layout.stamp_shift) {}

  Stamp& Of(uint32_t bucket) const { return stamps_[bucket >> shift_]; }

  void NoteWrite(uint32_t bucket) { Advance(Of(bucket)); }

  void NoteClear() {
    for (uint32_t i = 0; i < count_; i++) Advance(stamps_[i]);
  }

  void NoteAging(uint32_t bucket) {
    Stamp& stamp = Of(bucket);
    const Stamp old = Load(stamp);
    Store(stamp, old - old % kOneWrite + (old + 1) % kOneWrite);
  }

 private:
  static void Advance(Stamp& stamp) {
    Store(stamp, Load(stamp) + kOneWrite);
    OrderAgainstDeath();
  }

  Stamp* stamps_;
  uint32_t count_;
  uint32_t shift_;
};

}  // namespace shmkit::table
