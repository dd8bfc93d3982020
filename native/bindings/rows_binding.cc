#include "bindings/rows_binding.h"

#include <memory>
#include <utility>
#include <vector>

#include "bindings/segment_binding.h"
#include "columns/row_appender.h"

namespace shmkit::bindings {
namespace {

using columns::ColumnPlace;

struct RowsResource : Resource {
  static constexpr Kind kKind = Kind::kRows;

  RowsResource(std::shared_ptr<SegmentResource> on, uint32_t capacity,
               std::vector<ColumnPlace> columns, uint64_t timeout)
      : Resource(kKind),
        owner(std::move(on)),
        appender(owner->segment(), capacity, std::move(columns), timeout) {}

  std::shared_ptr<SegmentResource> owner;
  columns::RowAppender appender;
};

// (segment, capacity, places, lockTimeout)
napi_value Open(const Call& call) {
  const Region places = SharedMemoryOf(call.env(), call[2]);
  std::vector<ColumnPlace> columns;
  for (size_t at = 0; at < places.size(); at += sizeof(ColumnPlace)) {
    columns.push_back(places.At<ColumnPlace>(at));
  }
  auto resource =
      std::make_shared<RowsResource>(call.environment().Share<SegmentResource>(call.Id(0)),
                                     static_cast<uint32_t>(call.Integer(1, UINT32_MAX)),
                                     std::move(columns), ToMicros(call.env(), call[3]));
  return Napi::Number::New(call.env(), call.environment().Add(std::move(resource)));
}

// (rows, row) => its index, or -1
napi_value Append(const Call& call) {
  const Region row = SharedMemoryOf(call.env(), call[1]);
  const auto index = call.Resource<RowsResource>(0).appender.Append(row);
  return call.Return(index ? static_cast<double>(*index) : -1.0);
}

}  // namespace

void ExportRows(Exports& exports) {
  exports.Add<Open, 4>("rowsOpen");
  exports.Add<Append, 2>("rowsAppend");
}

}  // namespace shmkit::bindings
