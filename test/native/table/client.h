#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "table/table.h"

namespace shmkit::test {

using namespace table;  // NOLINT(google-build-using-namespace)

// Deadlines that no test needs to wait for.
constexpr Deadline kPast = 1;
constexpr Deadline kFuture = kNever / 2;

// The payload of a table with the smallest shards there are.
constexpr size_t SmallPayload(const Shape& shape) { return size_t{shape.shards} * 8192; }

constexpr Shape ShapeOf(Policy policy, uint32_t shards = 1, uint64_t max_entries = 0) {
  return {shards, policy, max_entries, 4096};
}

inline Datum DatumOf(const std::string& text, Form form = Form::kLatin1) {
  return {form, reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}
inline Value ValueOf(const std::string& text) { return {0, DatumOf(text)}; }
inline std::string TextOf(const Datum& datum) {
  return {reinterpret_cast<const char*>(datum.data), datum.size};
}
inline std::string TextOf(const Reading& reading) {
  return TextOf({reading.form, reading.bytes.data(), reading.bytes.size()});
}
inline std::string TextOf(double number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}
inline std::string Key(size_t index) { return "key" + std::to_string(index); }

using Pairs = std::vector<std::pair<std::string, std::string>>;

// One participant of a table, with strings for keys and values.
class Client {
 public:
  static constexpr uint64_t kPatientMicros = 60'000'000;

  Client(Region memory, const Shape& shape, uint64_t timeout_micros = kPatientMicros);
  Client(std::unique_ptr<Segment> joined, const Shape& shape, uint64_t timeout_micros);
  ~Client();

  Outcome Put(const std::string& key, const std::string& value, Deadline deadline = kNever,
              Condition condition = Condition::kAlways);
  std::optional<std::string> Get(const std::string& key, Access access = Access::kUse);
  std::optional<Sighting> Watch(const std::string& key, Access access = Access::kProbe);
  // Whether the stamp has counted no write since.
  bool Stands(const Sighting& sighting) const;
  std::optional<std::string> Take(const std::string& key);
  bool Remove(const std::string& key);
  Outcome Increment(const std::string& key, double amount);
  Outcome Apply(const Pairs& puts, const std::vector<std::string>& removals = {});
  Pairs Scan();

  std::unique_ptr<Segment> segment;
  Table table;

 private:
  Reading reading_;
};

}  // namespace shmkit::test
