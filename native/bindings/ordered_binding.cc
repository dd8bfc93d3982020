// Each function takes the collection's number first, and then what lib/backend/ordered.ts says.
// One that finds rows keeps them, and returns how many cells they have: see `orderedUnload`.
#include "bindings/ordered_binding.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bindings/datum_codec.h"
#include "bindings/segment_binding.h"
#include "bindings/table_binding.h"
#include "ordered/collection.h"
#include "ordered/entry.h"

namespace shmkit::bindings {
namespace {

using ordered::Collection;
using table::Condition;
using table::Outcome;

struct OrderedResource : Resource {
  static constexpr Kind kKind = Kind::kOrdered;

  OrderedResource(std::shared_ptr<SegmentResource> on, const ordered::Shape& shape,
                  uint64_t timeout)
      : Resource(kKind), owner(std::move(on)), collection(owner->segment(), shape, timeout) {}

  std::shared_ptr<SegmentResource> owner;
  Collection collection;
  table::Rows rows;
};

Collection& CollectionOf(const Call& call) { return call.Resource<OrderedResource>(0).collection; }

Datum KeyOf(const Call& call) { return DecodeKey(call.env(), call[1], call.environment().key); }

// (segment, order, maxEntryBytes, lockTimeout)
napi_value Open(const Call& call) {
  constexpr auto kLastOrder = static_cast<uint64_t>(ordered::Order::kPriority);
  const ordered::Shape shape{static_cast<ordered::Order>(call.Integer(1, kLastOrder)),
                             call.Integer(2, UINT32_MAX)};
  auto resource = std::make_shared<OrderedResource>(
      call.environment().Share<SegmentResource>(call.Id(0)), shape, ToMicros(call.env(), call[3]));
  return Napi::Number::New(call.env(), call.environment().Add(std::move(resource)));
}

using Lookup = bool (Collection::*)(const Datum&, table::Reading*);

template <Lookup kLookup>
napi_value ValueFrom(const Call& call) {
  const bool found = (CollectionOf(call).*kLookup)(KeyOf(call), &call.environment().reading);
  return found ? ReturnReading(call) : nullptr;
}

template <Lookup kLookup>
napi_value PresenceFrom(const Call& call) {
  return call.Return((CollectionOf(call).*kLookup)(KeyOf(call), nullptr));
}

// (collection, key, value, tag, condition), or without the last two for zero and always.
template <bool kPlain>
napi_value Put(const Call& call) {
  constexpr auto kLastCondition = static_cast<uint64_t>(Condition::kIfPresent);
  const auto tag = static_cast<uint8_t>(kPlain ? 0 : call.Integer(3, Value::kMaxTag));
  const auto condition = static_cast<Condition>(kPlain ? 0 : call.Integer(4, kLastCondition));
  const Value value{tag, DecodePayload(call.env(), call[2], call.environment().value)};
  bool was_present = false;
  const Outcome outcome = CollectionOf(call).Put(KeyOf(call), value, condition, was_present);
  if (outcome != Outcome::kDone && outcome != Outcome::kDeclined) return Report(call, outcome);
  call.environment().value.Shrink();
  return call.Return(was_present);
}

// Reading an element can run a getter, so all are copied before the collection is looked up.
napi_value PutMany(const Call& call) {
  constexpr uint32_t kFields = 3;
  const Napi::Env env = call.env();
  const Napi::Array rows = call.Array(1);
  const uint32_t length = rows.Length();
  if (length / kFields > table::kMaxBatch || length % kFields != 0) {
    throw Failure(Code::kRange, "a batch takes at most 100,000 rows, of three fields each");
  }

  table::Rows copies;
  ByteBuffer scratch;
  for (uint32_t at = 0; at < length; at += kFields) {
    const Napi::HandleScope scope(env);
    copies.Add(0, DecodeKey(env, rows.Get(at), scratch));
    const Value value = ToValue(env, rows.Get(at + 1), rows.Get(at + 2), scratch);
    copies.Add(value.tag, value.payload);
  }
  std::vector<ordered::Pair> pairs(length / kFields);
  for (size_t i = 0; i < pairs.size(); i++) pairs[i] = {copies[2 * i].payload, copies[2 * i + 1]};
  return Report(call, CollectionOf(call).PutMany(pairs));
}

napi_value Swap(const Call& call) {
  Environment& environment = call.environment();
  const Value expected = ToValue(call.env(), call[2], call[3], environment.expected);
  const Value value = ToValue(call.env(), call[4], call[5], environment.value);
  const Outcome outcome = CollectionOf(call).Swap(KeyOf(call), expected, value);
  environment.expected.Shrink();
  return Report(call, outcome);
}

napi_value Increment(const Call& call) {
  double sum = 0;
  const Outcome outcome = CollectionOf(call).Increment(KeyOf(call), call.Number(2), sum);
  return outcome == Outcome::kDone ? call.Return(sum) : Report(call, outcome);
}

napi_value Rank(const Call& call) {
  const auto rank = CollectionOf(call).Rank(KeyOf(call), call.Boolean(2));
  return call.Return(rank ? static_cast<double>(*rank) : -1.0);
}

napi_value First(const Call& call) {
  const bool found = CollectionOf(call).First(call.Boolean(1), call.environment().reading);
  return found ? ReturnReading(call) : nullptr;
}

template <void (*kFind)(const Call&, Collection&, table::Rows&)>
napi_value KeepRows(const Call& call) {
  auto& resource = call.Resource<OrderedResource>(0);
  resource.rows.Clear();
  kFind(call, resource.collection, resource.rows);
  return call.Return(static_cast<double>(resource.rows.size()));
}

void Pop(const Call& call, Collection& collection, table::Rows& rows) {
  collection.Pop(call.Boolean(1), rows);
}

int64_t ToRank(const Call& call, size_t index) {
  const double rank = call.Number(index);
  if (!table::IsSafeInteger(rank)) throw Failure(Code::kRange, "expected a safe integer");
  return static_cast<int64_t>(rank);
}

void Slice(const Call& call, Collection& collection, table::Rows& rows) {
  collection.Slice(ToRank(call, 1), ToRank(call, 2), call.Boolean(3), rows);
}

// Not as a key, which would be cut short: that can change its order.
std::optional<Datum> OptionalDatum(const Call& call, size_t index, ByteBuffer& scratch) {
  if (Napi::Value(call.env(), call[index]).IsUndefined()) return std::nullopt;
  return DecodePayload(call.env(), call[index], scratch);
}

void Scan(const Call& call, Collection& collection, table::Rows& rows) {
  enum Flag : uint8_t {
    kReverse = 1,
    kExcludeLow = 2,
    kExcludeHigh = 4,
    kKeysOnly = 8,
    kByMember = 16
  };
  Environment& environment = call.environment();
  const uint64_t flags = call.Integer(3, kByMember);
  const auto bound = [&](size_t index, ByteBuffer& scratch, Flag exclude) {
    const auto key = OptionalDatum(call, index, scratch);
    return key ? std::optional(ordered::Bound{*key, (flags & exclude) != 0}) : std::nullopt;
  };
  const auto after = OptionalDatum(call, 5, environment.key);
  const auto limit = static_cast<uint32_t>(call.Integer(4, ordered::kMaxRows));
  if (flags == kByMember) {
    collection.ScanByMember(after, limit, rows);
  } else {
    collection.Scan(
        {bound(1, environment.value, kExcludeLow), bound(2, environment.expected, kExcludeHigh),
         after, (flags & kReverse) != 0, (flags & kKeysOnly) != 0, limit},
        rows);
  }
  environment.value.Shrink();
  environment.expected.Shrink();
  environment.key.Shrink();
}

// (collection, first, tray) => text. Hands many cells over at once, as making each value from here
// costs a call into the engine. lib/backend/native/rows.ts describes the tray.
napi_value Unload(const Call& call) {
  enum Kind : uint8_t { kNumber, kText, kOther };
  constexpr size_t kKinds = 4;
  // A string that is cut from the text keeps all of it alive, so neither is long.
  constexpr size_t kMaxTextBytes = 2048;
  constexpr size_t kMaxCutBytes = 256;
  struct Slot {
    double kind_and_tag;
    double content;
  };

  const table::Rows& rows = call.Resource<OrderedResource>(0).rows;
  const size_t first = call.Integer(1, rows.size());
  const Region tray = SharedMemoryOf(call.env(), call[2]);
  if (tray.size() < 2 * sizeof(Slot)) throw Failure(Code::kRange, "expected room for a cell");
  const size_t most = std::min(rows.size() - first, tray.size() / sizeof(Slot) - 1);
  std::array<char, kMaxTextBytes> text;
  size_t length = 0;
  size_t count = 0;
  for (; count < most && length + kMaxCutBytes <= kMaxTextBytes; count++) {
    const auto [tag, datum] = rows[first + count];
    const auto kind = ordered::IsNumber(datum)                                    ? kNumber
                      : datum.form == Form::kLatin1 && datum.size <= kMaxCutBytes ? kText
                                                                                  : kOther;
    if (kind == kText) {
      std::memcpy(text.data() + length, datum.data, datum.size);
      length += datum.size;
    }
    const Slot slot{static_cast<double>(tag * kKinds + kind),
                    kind == kNumber ? ordered::NumberIn(datum) : static_cast<double>(length)};
    std::memcpy(tray.base() + (count + 1) * sizeof slot, &slot, sizeof slot);
  }
  const auto filled = static_cast<double>(count);
  std::memcpy(tray.base(), &filled, sizeof filled);
  return Encode(call.env(), {Form::kLatin1, reinterpret_cast<uint8_t*>(text.data()), length});
}

// (collection, index)
napi_value Cell(const Call& call) {
  const table::Rows& rows = call.Resource<OrderedResource>(0).rows;
  const uint32_t index = call.Id(1);
  if (index >= rows.size()) throw Failure(Code::kRange, "expected the index of a cell");
  return Encode(call.env(), rows[index].payload);
}

napi_value DropRows(const Call& call) {
  call.Resource<OrderedResource>(0).rows.Clear();
  return nullptr;
}

napi_value Clear(const Call& call) {
  CollectionOf(call).Clear();
  return nullptr;
}

napi_value Size(const Call& call) {
  return call.Return(static_cast<double>(CollectionOf(call).Stats().size));
}

napi_value Stats(const Call& call) {
  const ordered::CollectionStats stats = CollectionOf(call).Stats();
  Napi::Object result = Napi::Object::New(call.env());
  result.Set("size", stats.size);
  result.Set("usedBytes", stats.used_bytes);
  result.Set("capacityBytes", stats.capacity_bytes);
  return result;
}

}  // namespace

void ExportOrdered(Exports& exports) {
  exports.Add<Open, 4>("orderedOpen");
  exports.Add<ValueFrom<&Collection::Read>, 2>("orderedGet");
  exports.Add<PresenceFrom<&Collection::Read>, 2>("orderedHas");
  exports.Add<Put<true>, 3>("orderedSet");
  exports.Add<Put<false>, 5>("orderedPut");
  exports.Add<PutMany, 2>("orderedPutMany");
  exports.Add<Swap, 6>("orderedSwap");
  exports.Add<Increment, 3>("orderedIncrement");
  exports.Add<PresenceFrom<&Collection::Remove>, 2>("orderedRemove");
  exports.Add<ValueFrom<&Collection::Remove>, 2>("orderedTake");
  exports.Add<Rank, 3>("orderedRank");
  exports.Add<First, 2>("orderedFirst");
  exports.Add<KeepRows<Pop>, 2>("orderedPop");
  exports.Add<KeepRows<Slice>, 4>("orderedSlice");
  exports.Add<KeepRows<Scan>, 6>("orderedScan");
  exports.Add<Unload, 3>("orderedUnload");
  exports.Add<Cell, 2>("orderedCell");
  exports.Add<DropRows, 1>("orderedDropRows");
  exports.Add<Clear, 1>("orderedClear");
  exports.Add<Size, 1>("orderedSize");
  exports.Add<Stats, 1>("orderedStats");
}

}  // namespace shmkit::bindings
