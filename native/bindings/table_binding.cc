// Each function takes the table's number first, and then what lib/backend/table.ts says.
#include "bindings/table_binding.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bindings/datum_codec.h"
#include "bindings/segment_binding.h"
#include "os/clock.h"
#include "table/table.h"

namespace shmkit::bindings {
namespace {

using table::Access;
using table::Deadline;
using table::Outcome;
using table::Rows;

struct TableResource : Resource {
  static constexpr Kind kKind = Kind::kTable;

  TableResource(std::shared_ptr<SegmentResource> on, const table::Shape& shape, uint64_t timeout)
      : Resource(kKind), owner(std::move(on)), table(owner->segment(), shape, timeout) {}

  std::shared_ptr<SegmentResource> owner;
  table::Table table;
};

table::Table& TableOf(const Call& call) { return call.Resource<TableResource>(0).table; }

Datum KeyOf(const Call& call) { return DecodeKey(call.env(), call[1], call.environment().key); }

// A ttl of zero is none, and spares the clock.
Deadline ToDeadline(napi_env env, napi_value ttl) {
  return ToNumber(env, ttl) == 0 ? table::kNever : ToMicros(env, ttl) + os::NowMicros();
}

// Milliseconds of os::NowMicros(), or infinity.
Deadline ToFixedDeadline(napi_env env, napi_value time) {
  const uint64_t micros = ToMicros(env, time);
  return std::isinf(ToNumber(env, time)) ? table::kNever : std::max<uint64_t>(micros, 1);
}

// `with_values` says that the rows alternate between keys and values, which take a tag each.
void Append(const Call& call, const Rows& rows, bool with_values, Napi::Array out) {
  uint32_t length = out.Length();
  for (size_t i = 0; i < rows.size(); i++) {
    const Napi::HandleScope scope(call.env());
    if (with_values && i % 2 == 1) out.Set(length++, static_cast<double>(rows[i].tag));
    out.Set(length++, Encode(call.env(), rows[i].payload));
  }
}

// The entry was alive a moment ago, so this gives some time left even if that has just run out.
double MillisLeft(Deadline deadline, Deadline now) {
  if (deadline == table::kNever) return std::numeric_limits<double>::infinity();
  return static_cast<double>(deadline - std::min(now, deadline - 1)) / 1000;
}

// While os::CoarseMillis() is below this, the deadline has surely not passed.
double CoarseMillisBefore(Deadline deadline) {
  if (deadline == table::kNever) return std::numeric_limits<double>::infinity();
  const uint64_t millis = (deadline - std::min(deadline, os::kCoarseLagMicros)) / 1000;
  return static_cast<double>(millis);
}

// (segment, shards, policy, max, maxEntryBytes, lockTimeout, tailBytes)
napi_value Open(const Call& call) {
  constexpr uint64_t kMaxSafeInteger = (uint64_t{1} << 53) - 1;
  const table::Shape shape{
      static_cast<uint32_t>(call.Integer(1, table::kMaxShards)),
      static_cast<table::Policy>(call.Integer(2, static_cast<uint64_t>(table::Policy::kLru))),
      call.Integer(3, kMaxSafeInteger), call.Integer(4, kMaxPayloadBytes),
      call.Integer(6, kMaxPayloadBytes)};
  auto resource = std::make_shared<TableResource>(
      call.environment().Share<SegmentResource>(call.Id(0)), shape, ToMicros(call.env(), call[5]));
  return Napi::Number::New(call.env(), call.environment().Add(std::move(resource)));
}

template <Access kAccess>
napi_value Read(const Call& call) {
  const bool hit = TableOf(call).Read(KeyOf(call), kAccess, call.environment().reading);
  return hit ? ReturnReading(call) : nullptr;
}

// (table, key): leaves what lib/backend/stamps.ts calls a sighting in the mailbox.
template <Access kAccess>
napi_value Watch(const Call& call) {
  const auto sighting = TableOf(call).Watch(KeyOf(call), kAccess, call.environment().reading);
  if (!sighting) return call.Return(false);
  const uint64_t index = sighting->stamp_offset / sizeof(int32_t);
  Mailbox& mailbox = call.environment().mailbox();
  mailbox.stamp_index = static_cast<double>(index);
  mailbox.stamp_low = static_cast<int32_t>(sighting->stamp);
  mailbox.stamp_high = static_cast<int32_t>(sighting->stamp >> 32);
  mailbox.until = sighting->wants_uses ? 0 : CoarseMillisBefore(sighting->deadline);
  return call.Return(true);
}

// (table): [where the stamps end, where this thread counts hits]
napi_value Stamps(const Call& call) {
  const table::Table& table = TableOf(call);
  const std::array<size_t, 2> offsets{table.StampsEnd(), table.LocalHitsOffset()};
  Napi::Array result = Napi::Array::New(call.env());
  for (uint32_t i = 0; i < offsets.size(); i++) result.Set(i, static_cast<double>(offsets[i]));
  return result;
}

napi_value CountHit(const Call& call) {
  TableOf(call).CountRead(true);
  return nullptr;
}

// This is most of the cost of a hit on a kept value with a ttl, so it looks at no argument.
napi_value CoarseNow(napi_env env, napi_callback_info /*info*/) {
  napi_value result = nullptr;
  const uint64_t millis = os::CoarseMillis();
  // The first 24 days of uptime take the engine's quicker way.
  if (millis <= INT32_MAX) {
    napi_create_int32(env, static_cast<int32_t>(millis), &result);
  } else {
    napi_create_double(env, static_cast<double>(millis), &result);
  }
  return result;
}

napi_value Has(const Call& call) {
  return call.Return(TableOf(call).Read(KeyOf(call), Access::kProbe, call.environment().reading));
}

napi_value Ttl(const Call& call) {
  table::Reading& reading = call.environment().reading;
  if (!TableOf(call).Read(KeyOf(call), Access::kProbe, reading)) return nullptr;
  return call.Return(MillisLeft(reading.deadline, os::NowMicros()));
}

napi_value Now(const Call& call) {
  return call.Return(static_cast<double>(os::NowMicros()) / 1000);
}

// (table, key, tag, payload, end, condition)
template <Deadline (*kToDeadline)(napi_env, napi_value)>
napi_value Put(const Call& call) {
  table::Table& table = TableOf(call);
  const table::HashedKey key = table.Prepare(KeyOf(call));
  const Value value = ToValue(call.env(), call[2], call[3], call.environment().value);
  const Deadline deadline = kToDeadline(call.env(), call[4]);
  const auto condition = static_cast<table::Condition>(
      call.Integer(5, static_cast<uint64_t>(table::Condition::kIfPresent)));
  return Report(call, table.Put(key, value, deadline, condition));
}

// (table, key, payload): Put at its most common, with tag zero, no ttl and no condition.
napi_value Set(const Call& call) {
  table::Table& table = TableOf(call);
  const table::HashedKey key = table.Prepare(KeyOf(call));
  const Value value{0, DecodePayload(call.env(), call[2], call.environment().value)};
  return Report(call, table.Put(key, value, table::kNever, table::Condition::kAlways));
}

// (table, key, old tag, old payload, tag, payload, ttl or a negative number)
napi_value Swap(const Call& call) {
  Environment& environment = call.environment();
  const Value expected = ToValue(call.env(), call[2], call[3], environment.expected);
  const Value value = ToValue(call.env(), call[4], call[5], environment.value);
  std::optional<Deadline> deadline;
  if (call.Number(6) >= 0) deadline = ToDeadline(call.env(), call[6]);
  const Outcome outcome = TableOf(call).Swap(KeyOf(call), expected, value, deadline);
  environment.expected.Shrink();
  return Report(call, outcome);
}

napi_value Increment(const Call& call) {
  double sum = 0;
  const Outcome outcome =
      TableOf(call).Increment(KeyOf(call), call.Number(2), ToDeadline(call.env(), call[3]), sum);
  return outcome == Outcome::kDone ? call.Return(sum) : Report(call, outcome);
}

// (table, key, cost, burst, interval, maxKeys)
napi_value Spend(const Call& call) {
  const table::BucketTerms terms{call.Number(3), call.Number(4) * 1000,
                                 call.Integer(5, std::numeric_limits<uint32_t>::max())};
  if (!(terms.micros_per_token > 0)) throw Failure(Code::kRange, "interval must be above 0");
  double held = 0;
  const Outcome outcome = TableOf(call).Spend(KeyOf(call), call.Number(2), terms, held);
  const bool answered = outcome == Outcome::kDone || outcome == Outcome::kDeclined;
  return answered ? call.Return(held) : Report(call, outcome);
}

napi_value Remove(const Call& call) {
  return call.Return(TableOf(call).Remove(KeyOf(call), nullptr));
}

napi_value Take(const Call& call) {
  const bool taken = TableOf(call).Remove(KeyOf(call), &call.environment().reading);
  return taken ? ReturnReading(call) : nullptr;
}

napi_value Expire(const Call& call) {
  return call.Return(TableOf(call).SetDeadline(KeyOf(call), ToDeadline(call.env(), call[2])));
}

// Reading an element can run a getter, so everything is copied before the table is looked up.
napi_value Apply(const Call& call) {
  constexpr uint32_t kFields = 4;
  const Napi::Env env = call.env();
  const Napi::Array puts = call.Array(1);
  const Napi::Array removals = call.Array(2);
  const uint32_t put_count = puts.Length() / kFields;
  const uint32_t removal_count = removals.Length();
  if (size_t{put_count} + removal_count > table::kMaxBatch || puts.Length() % kFields != 0) {
    throw Failure(Code::kRange, "a batch takes at most 100,000 keys, and four fields a write");
  }

  Rows rows;
  ByteBuffer scratch;
  std::vector<table::Record> records(put_count);
  for (uint32_t i = 0; i < put_count; i++) {
    const Napi::HandleScope scope(env);
    rows.Add(0, DecodeKey(env, puts.Get(i * kFields), scratch));
    const Value value = ToValue(env, puts.Get(i * kFields + 1), puts.Get(i * kFields + 2), scratch);
    rows.Add(value.tag, value.payload);
    records[i].deadline = ToDeadline(env, puts.Get(i * kFields + 3));
  }
  for (uint32_t i = 0; i < removal_count; i++) {
    const Napi::HandleScope scope(env);
    rows.Add(0, DecodeKey(env, removals.Get(i), scratch));
  }

  size_t row = 0;
  for (table::Record& record : records) {
    record.key = rows[row++].payload;
    record.value = rows[row++];
  }
  std::vector<Datum> keys(removal_count);
  for (Datum& key : keys) key = rows[row++].payload;
  return Report(call, TableOf(call).Apply(records, keys));
}

napi_value Scan(const Call& call) {
  const bool with_values = call.Boolean(2);
  const Napi::Array out = call.Array(3);
  Rows rows;
  const auto next = TableOf(call).Scan(call.Integer(1, kMaxPayloadBytes), with_values, rows);
  Append(call, rows, with_values, out);
  return call.Return(next ? static_cast<double>(*next) : -1.0);
}

// (table, cursor, out, ttls)
napi_value ScanWithTtls(const Call& call) {
  const Napi::Array out = call.Array(2);
  Napi::Array ttls = call.Array(3);
  Rows rows;
  std::vector<Deadline> deadlines;
  const auto next = TableOf(call).Scan(call.Integer(1, kMaxPayloadBytes), true, rows, &deadlines);
  const Deadline now = os::NowMicros();
  Append(call, rows, true, out);
  while (!deadlines.empty() && deadlines.back() == table::kNever) deadlines.pop_back();
  for (uint32_t i = 0; i < deadlines.size(); i++) ttls.Set(i, MillisLeft(deadlines[i], now));
  return call.Return(next ? static_cast<double>(*next) : -1.0);
}

napi_value Keys(const Call& call) {
  Rows rows;
  TableOf(call).Keys(rows);
  const Napi::Array out = Napi::Array::New(call.env());
  Append(call, rows, false, out);
  return out;
}

napi_value Clear(const Call& call) {
  TableOf(call).Clear();
  return nullptr;
}

napi_value Size(const Call& call) { return call.Return(static_cast<double>(TableOf(call).Size())); }

napi_value PurgeExpired(const Call& call) {
  return call.Return(static_cast<double>(TableOf(call).PurgeExpired()));
}

napi_value Stats(const Call& call) {
  const table::TableStats stats = TableOf(call).Stats();
  Napi::Object result = Napi::Object::New(call.env());
  const auto set = [&](const char* name, uint64_t figure) {
    result.Set(name, static_cast<double>(figure));
  };
  set("size", stats.size);
  set("entryBytes", stats.entry_bytes);
  set("capacityBytes", stats.capacity_bytes);
  set("hits", stats.hits);
  set("misses", stats.misses);
  set("evictions", stats.evictions);
  set("expirations", stats.expirations);
  return result;
}

}  // namespace

Value ToValue(napi_env env, napi_value tag, napi_value payload, ByteBuffer& scratch) {
  return {static_cast<uint8_t>(ToInteger(env, tag, Value::kMaxTag)),
          DecodePayload(env, payload, scratch)};
}

napi_value Report(const Call& call, Outcome outcome) {
  call.environment().value.Shrink();
  switch (outcome) {
    case Outcome::kDone:
    case Outcome::kDeclined:
      return call.Return(outcome == Outcome::kDone);
    case Outcome::kFull:
      return Napi::String::New(call.env(), "full");
    case Outcome::kTooLarge:
      return Napi::String::New(call.env(), "too-large");
    case Outcome::kNotANumber:
      return Napi::String::New(call.env(), "not-a-number");
    case Outcome::kOverflow:
      break;
  }
  return Napi::String::New(call.env(), "overflow");
}

napi_value ReturnReading(const Call& call) {
  table::Reading& reading = call.environment().reading;
  call.environment().SetLastTag(reading.tag);
  call.environment().mailbox().hash = reading.hash;
  napi_value result =
      Encode(call.env(), {reading.form, reading.bytes.data(), reading.bytes.size()});
  reading.bytes.Shrink();
  return result;
}

void ExportTables(Exports& exports) {
  exports.Add<Open, 7>("tableOpen");
  exports.Add<Read<Access::kUse>, 2>("tableGet");
  exports.Add<Read<Access::kPeek>, 2>("tablePeek");
  exports.Add<Watch<Access::kProbe>, 2>("tableWatch");
  exports.Add<Watch<Access::kTouch>, 2>("tableWatchUse");
  exports.Add<Stamps, 1>("tableStamps");
  exports.Add<CountHit, 1>("tableCountHit");
  exports.Add("tableCoarseNow", CoarseNow);
  exports.Add<Has, 2>("tableHas");
  exports.Add<Ttl, 2>("tableTtl");
  exports.Add<Put<ToDeadline>, 6>("tablePut");
  exports.Add<Now, 0>("tableNow");
  exports.Add<Put<ToFixedDeadline>, 6>("tablePutUntil");
  exports.Add<Set, 3>("tableSet");
  exports.Add<Swap, 7>("tableSwap");
  exports.Add<Increment, 4>("tableIncrement");
  exports.Add<Spend, 6>("tableSpend");
  exports.Add<Remove, 2>("tableRemove");
  exports.Add<Take, 2>("tableTake");
  exports.Add<Expire, 3>("tableExpire");
  exports.Add<Apply, 3>("tableApply");
  exports.Add<Scan, 4>("tableScan");
  exports.Add<ScanWithTtls, 4>("tableScanWithTtls");
  exports.Add<Keys, 1>("tableKeys");
  exports.Add<Clear, 1>("tableClear");
  exports.Add<Size, 1>("tableSize");
  exports.Add<PurgeExpired, 1>("tablePurgeExpired");
  exports.Add<Stats, 1>("tableStats");
}

}  // namespace shmkit::bindings
