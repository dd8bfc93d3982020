#include "table/client.h"

namespace shmkit::test {

Client::Client(Region memory, const Shape& shape, uint64_t timeout_micros)
    : Client(std::make_unique<Segment>(memory), shape, timeout_micros) {}

Client::Client(std::unique_ptr<Segment> joined, const Shape& shape, uint64_t timeout_micros)
    : segment(std::move(joined)), table(*segment, shape, timeout_micros) {}

Client::~Client() = default;

Outcome Client::Put(const std::string& key, const std::string& value, Deadline deadline,
                    Condition condition) {
  return table.Put({DatumOf(key), ValueOf(value), deadline}, condition);
}

std::optional<std::string> Client::Get(const std::string& key, Access access) {
  if (!table.Read(DatumOf(key), access, reading_)) return std::nullopt;
  return TextOf(reading_);
}

std::optional<Sighting> Client::Watch(const std::string& key, Access access) {
  return table.Watch(DatumOf(key), access, reading_);
}

bool Client::Stands(const Sighting& sighting) const {
  const Stamp now = Load<kAcquire>(segment->payload().At<Stamp>(sighting.stamp_offset));
  return WritesIn(now) == WritesIn(sighting.stamp);
}

std::optional<std::string> Client::Take(const std::string& key) {
  if (!table.Remove(DatumOf(key), &reading_)) return std::nullopt;
  return TextOf(reading_);
}

bool Client::Remove(const std::string& key) { return table.Remove(DatumOf(key), nullptr); }

Outcome Client::Increment(const std::string& key, double amount) {
  double sum = 0;
  return table.Increment(DatumOf(key), amount, kNever, sum);
}

Outcome Client::Apply(const Pairs& puts, const std::vector<std::string>& removals) {
  std::vector<Record> records;
  std::vector<Datum> keys;
  for (const auto& [key, value] : puts) records.push_back({DatumOf(key), ValueOf(value), kNever});
  for (const std::string& key : removals) keys.push_back(DatumOf(key));
  return table.Apply(records, keys);
}

Pairs Client::Scan() {
  Pairs pairs;
  for (std::optional<uint64_t> cursor = 0; cursor;) {
    Rows rows;
    cursor = table.Scan(*cursor, true, rows);
    for (size_t i = 0; i < rows.size(); i += 2) {
      pairs.emplace_back(TextOf(rows[i].payload), TextOf(rows[i + 1].payload));
    }
  }
  return pairs;
}

}  // namespace shmkit::test
