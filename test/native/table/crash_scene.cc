#include "table/crash_scene.h"

#include <algorithm>
#include <functional>
#include <set>

#include "support/deaths.h"
#include "support/ensure.h"
#include "support/store_tracer.h"

namespace shmkit::test {
namespace {

// Null if the key is absent or has expired.
const Stored* Find(const Census& census, const std::string& key) {
  const auto found = census.entries.find(key);
  return found == census.entries.end() || found->second.deadline == kPast ? nullptr
                                                                          : &found->second;
}

bool AreEqual(const Stored* a, const Stored* b) {
  if (a == nullptr || b == nullptr) return a == b;
  return a->value == b->value && a->deadline == b->deadline && a->traits.tag == b->traits.tag &&
         a->traits.value_form == b->traits.value_form;
}

// How many writes each stamp has counted.
std::vector<uint64_t> CountWrites(const Arena& arena, const Shape& shape) {
  const Layout layout(arena.payload().size(), shape);
  std::vector<uint64_t> writes;
  for (size_t at = layout.StampsOffset(0); at < layout.first_shard; at += sizeof(Stamp)) {
    writes.push_back(WritesIn(arena.payload().At<Stamp>(at)));
  }
  return writes;
}

void EnsureNoneWentBack(const std::vector<uint64_t>& earlier, const std::vector<uint64_t>& later) {
  Ensure(std::equal(earlier.begin(), earlier.end(), later.begin(), std::less_equal<>()),
         "a stamp never goes back");
}

// What a reader keeps of an entry.
struct Kept {
  std::string key;
  Sighting sighting;
  std::string value;
};

void Keep(Client& client, const std::string& key, std::vector<Kept>& kept) {
  const auto sighting = client.Watch(key);
  if (sighting) kept.push_back({key, *sighting, client.Get(key, Access::kPeek).value()});
}

// Examines what the dead left of one write.
class Survivor {
 public:
  // The arena holds the table as it was before the write.
  Survivor(const Arena& arena, const Shape& shape, const Census& before, const Census& after)
      : arena_(arena), shape_(shape), before_(before), after_(after) {
    for (const auto& entry : before.entries) keys_.insert(entry.first);
    for (const auto& entry : after.entries) keys_.insert(entry.first);
    Client reader(arena.memory(), shape, 0);
    for (const std::string& key : keys_) Keep(reader, key, kept_);
  }

  // With no patience at all: a dead holder's lock must be taken at the first look.
  void Repair() const { Client(arena_.memory(), shape_, 0).table.Size(); }

  Survived Examine() {
    Client client(arena_.memory(), shape_, 0);
    const auto glimpses = ReadWithoutLocks(*client.segment);
    const std::vector<uint64_t> writes = CountWrites(arena_, shape_);
    // These are given out with no lock and so no repair, whatever other shards show by then.
    std::vector<Kept> trusted;
    for (const Kept& kept : kept_) {
      if (client.Stands(kept.sighting)) trusted.push_back(kept);
    }
    // Any shard may be the first to be repaired.
    client.table.SetDeadline(DatumOf("absent" + std::to_string(examined_++)), kNever);
    if (!kept_.empty()) Keep(client, kept_[examined_ % kept_.size()].key, trusted);
    client.table.Size();
    const Census now = ValidateTable(arena_.memory(), shape_);
    EnsureNoneWentBack(writes, CountWrites(arena_, shape_));
    for (const Kept& kept : trusted) {
      const Stored* stored = Find(now, kept.key);
      Ensure(stored != nullptr && stored->value == kept.value &&
                 stored->deadline == kept.sighting.deadline,
             "an entry whose stamp stands is as the reader kept it");
    }
    for (const auto& [key, value] : glimpses) {
      const Stored* stored = Find(now, *key);
      Ensure(stored == nullptr ? !value : value == stored->value,
             "a read before the repair agrees with the repair");
    }
    return Classify(now);
  }

 private:
  using Glimpse = std::pair<const std::string*, std::optional<std::string>>;

  std::vector<Glimpse> ReadWithoutLocks(Segment& segment) const {
    const Layout layout(segment.payload().size(), shape_);
    std::array<std::optional<Shard>, kMaxShards> shards;
    for (uint32_t i = 0; i < shape_.shards; i++) shards[i].emplace(segment, shape_, layout, i);
    std::vector<Glimpse> glimpses;
    Reading reading;
    for (const std::string& key : keys_) {
      const Datum datum = DatumOf(key);
      const uint64_t hash = SipHash13::Of(segment.header().hash_key, datum.data, datum.size);
      Shard& shard = *shards[Spread(static_cast<uint32_t>(hash >> 32), shape_.shards)];
      const Glance glance = shard.TryRead({datum, hash}, Access::kPeek, reading);
      if (glance == Glance::kHit) glimpses.emplace_back(&key, TextOf(reading));
      if (glance == Glance::kMiss) glimpses.emplace_back(&key, std::nullopt);
    }
    return glimpses;
  }

  Survived Classify(const Census& now) const {
    for (const auto& entry : now.entries) Ensure(keys_.count(entry.first), "no key is made up");
    bool is_before = true;
    bool is_after = true;
    uint64_t evicted = 0;
    for (const std::string& key : keys_) {
      const Stored* stored = Find(now, key);
      is_after = is_after && AreEqual(stored, Find(after_, key));
      if (AreEqual(stored, Find(before_, key))) continue;
      if (stored == nullptr && !after_.Has(key)) {
        evicted++;
      } else {
        is_before = false;
      }
    }
    if (is_after) return Survived::kAfter;
    Ensure(is_before && evicted == now.evictions - before_.evictions,
           "the contents are those after the write, or those before it less counted evictions");
    return Survived::kBefore;
  }

  const Arena& arena_;
  const Shape& shape_;
  const Census& before_;
  const Census& after_;
  std::set<std::string> keys_;
  std::vector<Kept> kept_;
  size_t examined_ = 0;
};

}  // namespace

CrashScene::CrashScene(const Shape& shape)
    : shape_(shape), arena_(SmallPayload(shape)), victim(arena_.memory(), shape) {}

void CrashScene::DieThroughout(const std::function<void()>& write) {
  before = Survey();
  const std::vector<Image> images = TraceStores(arena_, write);
  after = Survey();
  // On a copy, so that the victim can go on to another write.
  Arena copy(SmallPayload(shape_));
  std::vector<uint64_t> writes;
  for (const Image& image : images) {
    copy.RestoreAfterDeath(image);
    const std::vector<uint64_t> earlier = std::exchange(writes, CountWrites(copy, shape_));
    EnsureNoneWentBack(earlier, writes);
  }
  copy.RestoreAfterDeath(images.front());
  Survivor survivor(copy, shape_, before, after);
  CheckEveryDeath(copy, images, {[&] { survivor.Repair(); }, [&] { return survivor.Examine(); }});
}

}  // namespace shmkit::test
