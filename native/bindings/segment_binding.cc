#include "bindings/segment_binding.h"

#include <array>
#include <string_view>
#include <unordered_set>
#include <utility>

#include "os/clock.h"
#include "os/host.h"
#include "segment/named.h"

namespace shmkit::bindings {
namespace {

// process.exit() runs no cleanup hook on the main thread, but it does run this destructor.
class OpenSegments {
 public:
  ~OpenSegments() { LeaveAll(); }

  void LeaveAll() const noexcept {
    for (Segment* segment : segments) segment->Leave();
  }

  std::unordered_set<Segment*> segments;
};

thread_local OpenSegments open_files;

void LeaveAtQuickExit() {
  [[maybe_unused]] static const bool once = (os::AtQuickExit([] { open_files.LeaveAll(); }), true);
}

Blueprint BlueprintAt(const Call& call, size_t index) {
  return {call.Text(index), call.Integer(index + 1, kMaxPayloadBytes)};
}

std::string IdOf(const Header& header) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string id;
  for (const uint8_t byte : header.id) id += {kDigits[byte / 16], kDigits[byte % 16]};
  return id;
}

// Defined and not set, so that no setter on Object.prototype can run.
Napi::PropertyDescriptor Field(const char* name, napi_value value) {
  return Napi::PropertyDescriptor::Value(name, value, napi_enumerable);
}

napi_value NameOf(Napi::Env env, FileState state) {
  constexpr std::array kNames{"in-use", "busy", "leftover", "foreign"};
  return Napi::String::New(env, kNames.at(static_cast<size_t>(state)));
}

napi_value Register(const Call& call, std::unique_ptr<Segment> joined, Napi::ObjectReference view) {
  const auto resource = std::make_shared<SegmentResource>(std::move(joined), std::move(view));
  const Segment& segment = resource->segment();
  const Napi::Env env = call.env();
  Napi::Object result = Napi::Object::New(env);
  result.DefineProperties({
      Field("id", Napi::String::New(env, IdOf(segment.header()))),
      Field("descriptor", Napi::String::New(env, segment.descriptor())),
      Field("payloadBytes", call.Return(static_cast<double>(segment.payload().size()))),
      Field("reservedBytes", call.Return(static_cast<double>(segment.memory().size()))),
      Field("slot", Napi::Number::New(env, segment.slot())),
      Field("participantId", Napi::Number::New(env, segment.participant_id())),
      Field("resource", Napi::Number::New(env, call.environment().Add(resource))),
  });
  return result;
}

// (descriptor, payloadBytes)
napi_value Bytes(const Call& call) {
  return call.Return(static_cast<double>(SegmentBytes(BlueprintAt(call, 0))));
}

// (view, descriptor, payloadBytes)
napi_value Format(const Call& call) {
  FormatSegment(SharedMemoryOf(call.env(), call[0]), BlueprintAt(call, 1));
  return nullptr;
}

// (view)
napi_value JoinBuffer(const Call& call) {
  const Region memory = SharedMemoryOf(call.env(), call[0]);
  auto view = Napi::Persistent(Napi::Object(call.env(), call[0]));
  return Register(call, std::make_unique<Segment>(memory), std::move(view));
}

// (directory, name, timeout, create, descriptor, payloadBytes)
napi_value JoinFile(const Call& call) {
  const NameRequest request{call.Text(0), call.Text(1), ToMicros(call.env(), call[2])};
  const Blueprint blueprint = BlueprintAt(call, 4);
  auto segment = JoinNamed(request, call.Boolean(3) ? &blueprint : nullptr);
  return segment ? Register(call, std::move(segment), {}) : nullptr;
}

// (directory, name)
napi_value ProbeFile(const Call& call) {
  const auto report = ProbeNamed({call.Text(0), call.Text(1), 0});
  if (!report) return nullptr;
  const Napi::Env env = call.env();
  Napi::Object result = Napi::Object::New(env);
  result.DefineProperties({
      Field("state", NameOf(env, report->state)),
      Field("participants", Napi::Number::New(env, report->participants)),
      Field("descriptor", Napi::String::New(env, report->descriptor)),
      Field("reservedBytes", call.Return(static_cast<double>(report->bytes))),
  });
  return result;
}

// (directory, name, timeout)
napi_value RemoveFile(const Call& call) {
  const auto state = RemoveNamed({call.Text(0), call.Text(1), ToMicros(call.env(), call[2])});
  return state ? NameOf(call.env(), *state) : nullptr;
}

// (segment, byteOffset, byteLength): an ArrayBuffer over that part of a named segment's payload.
napi_value Payload(const Call& call) {
  constexpr uint64_t kMaxViewBytes = uint64_t{1} << 32;
  using Keeper = std::shared_ptr<os::Mapping>;
  const Segment& segment = call.Resource<SegmentResource>(0).segment();
  if (!segment.mapping()) ThrowWrongType("a named segment");
  const uint64_t offset = call.Integer(1, segment.payload().size());
  const uint64_t bytes = call.Integer(2, segment.payload().size() - offset);
  if (bytes > kMaxViewBytes) {
    throw Failure(Code::kRange, "a structure that JavaScript reads directly must be at most 4 GB");
  }
  // The buffer keeps the addresses mapped, however long it outlives the segment.
  const auto release = [](napi_env, void*, void* keeper) { delete static_cast<Keeper*>(keeper); };
  napi_value buffer = nullptr;
  Check(call.env(),
        napi_create_external_arraybuffer(call.env(), segment.payload().base() + offset, bytes,
                                         release, new Keeper(segment.mapping()), &buffer));
  return buffer;
}

// (): in milliseconds.
napi_value ClockOffset(const Call& call) {
  return call.Return(static_cast<double>(os::kClockOffsetMicros) / 1000);
}

// (): false where the runtime refuses buffers over memory that is not its own, as Electron does.
napi_value CanViewMappings(const Call& call) {
  static uint64_t probe = 0;
  napi_value buffer = nullptr;
  return call.Return(napi_create_external_arraybuffer(call.env(), &probe, sizeof probe, nullptr,
                                                      nullptr, &buffer) == napi_ok);
}

// (segment)
napi_value Recoveries(const Call& call) {
  const Header& header = call.Resource<SegmentResource>(0).segment().header();
  return call.Return(static_cast<double>(Load(header.recoveries)));
}

// (segment)
napi_value CountRecovery(const Call& call) {
  call.Resource<SegmentResource>(0).segment().CountRecovery();
  return nullptr;
}

// (from, to): `to` is new, and nothing has been opened on it.
napi_value CopyHashKey(const Call& call) {
  const Segment& from = call.Resource<SegmentResource>(0).segment();
  const Segment& to = call.Resource<SegmentResource>(1).segment();
  reinterpret_cast<Header*>(to.memory().base())->hash_key = from.header().hash_key;
  return nullptr;
}

// (segment, id)
napi_value IsAlive(const Call& call) {
  const auto id = static_cast<ParticipantId>(call.Integer(1, UINT32_MAX));
  return call.Return(call.Resource<SegmentResource>(0).segment().IsAlive(id));
}

}  // namespace

SegmentResource::SegmentResource(std::unique_ptr<Segment> segment, Napi::ObjectReference view)
    : Resource(kKind), view_(std::move(view)), segment_(std::move(segment)) {
  if (segment_->mapping()) open_files.segments.insert(segment_.get());
}

SegmentResource::~SegmentResource() {
  if (segment_->mapping()) open_files.segments.erase(segment_.get());
}

void ExportSegments(Exports& exports) {
  LeaveAtQuickExit();
  exports.Add<Bytes, 2>("segmentBytes");
  exports.Add<Format, 3>("segmentFormat");
  exports.Add<JoinBuffer, 1>("segmentJoinBuffer");
  exports.Add<JoinFile, 6>("segmentJoinFile");
  exports.Add<ProbeFile, 2>("segmentProbeFile");
  exports.Add<RemoveFile, 3>("segmentRemoveFile");
  exports.Add<Payload, 3>("segmentPayload");
  ExportExposure(exports);
  exports.Add<ClockOffset, 0>("clockOffset");
  exports.Add<Recoveries, 1>("segmentRecoveries");
  exports.Add<CountRecovery, 1>("segmentCountRecovery");
  exports.Add<CopyHashKey, 2>("segmentCopyHashKey");
  exports.Add<IsAlive, 2>("segmentIsAlive");
  exports.Add<CanViewMappings, 0>("canViewMappings");
}

}  // namespace shmkit::bindings
