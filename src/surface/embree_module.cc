#include <embree3/rtcore.h>

#include <cstring>
#include <stdexcept>

#include "core/module.h"
#include "surface/tracer_module.h"

namespace sfumato {
namespace {

using Lanes = std::array<int, kBundleRays>;  // -1 for a ray to trace, as Embree wants it.

// Returns whether any ray is to be traced.
bool load_rays(const RayBundle& rays, RTCRay16& packet, Lanes& live) {
  int any = 0;
  for (int i = 0; i < kBundleRays; ++i) {
    live[i] = rays.far[i] > 0 ? -1 : 0;
    any |= live[i];
    packet.org_x[i] = rays.origin[0][i];
    packet.org_y[i] = rays.origin[1][i];
    packet.org_z[i] = rays.origin[2][i];
    packet.dir_x[i] = rays.direction[0][i];
    packet.dir_y[i] = rays.direction[1][i];
    packet.dir_z[i] = rays.direction[2][i];
    packet.tnear[i] = 0;
    packet.tfar[i] = rays.far[i];
    packet.time[i] = 0;
    packet.mask[i] = ~0U;
    packet.id[i] = 0;
    packet.flags[i] = 0;
  }
  return any != 0;
}

RTCIntersectContext coherent_context() {
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
  return context;
}

void store(Vec3f value, int lane, float (&to)[3][kBundleRays]) {
  to[0][lane] = value.x;
  to[1][lane] = value.y;
  to[2][lane] = value.z;
}

std::vector<Vec3f> world_normals(const PlacedPart& part) {
  if (part.world_from_mesh.determinant() == 0) return {};
  const Affine turn = part.normal_turn();
  std::vector<Vec3f> normals;
  normals.reserve(part.shape->normals.size());
  for (const Vec3f& normal : part.shape->normals)
    normals.push_back(normalize(turn.vector(normal.as<double>())).as<float>());
  return normals;
}

// A triangle that a ray has met, as Embree tells it.
struct Meeting {
  unsigned part, triangle;
  float t, u, v;
  Vec3 across;

  [[nodiscard]] bool on_edge() const { return std::min({u, v, 1 - u - v}) < 1e-6F; }
};

// Notes each hit and rejects it, so that the ray goes on.
struct CollectingContext : RTCIntersectContext {
  std::vector<Meeting>* meetings = nullptr;

  static void collect(const RTCFilterFunctionNArguments* arguments) {
    const RTCHit hit = rtcGetHitFromHitN(arguments->hit, arguments->N, 0);
    static_cast<CollectingContext*>(arguments->context)
        ->meetings->push_back({hit.geomID,
                               hit.primID,
                               RTCRayN_tfar(arguments->ray, arguments->N, 0),
                               hit.u,
                               hit.v,
                               {hit.Ng_x, hit.Ng_y, hit.Ng_z}});
    arguments->valid[0] = 0;
  }
};

// The vertices are copied into the world, since a single level of hierarchy traces fastest.
class EmbreeTracer final : public SolidTracer {
 public:
  EmbreeTracer(RTCDevice device, std::span<const Solid> solids, PartChoice choice)
      : choice_(choice), parts_(placed_parts(solids, choice)), scene_(rtcNewScene(device), rtcReleaseScene) {
    // Robust, so that no ray slips between two triangles.
    rtcSetSceneFlags(scene_.get(), RTC_SCENE_FLAG_ROBUST | RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION);
    for (const PlacedPart& part : parts_) attach(device, part);
    rtcCommitScene(scene_.get());
    const RTCError error = rtcGetDeviceError(device);
    if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (error != RTC_ERROR_NONE)
      throw std::runtime_error("Embree could not prepare the meshes: error " + std::to_string(error));
  }

  void intersect(RayBundle& rays, HitBundle* hits) const override {
    if (hits != nullptr) std::ranges::fill(hits->solid, -1);
    RTCRayHit16 packet;
    alignas(64) Lanes live;
    if (!load_rays(rays, packet.ray, live)) return;
    std::ranges::fill(packet.hit.geomID, RTC_INVALID_GEOMETRY_ID);
    std::ranges::fill(packet.hit.instID[0], RTC_INVALID_GEOMETRY_ID);
    RTCIntersectContext context = coherent_context();
    rtcIntersect16(live.data(), scene_.get(), &context, &packet);
    std::memcpy(rays.far, packet.ray.tfar, sizeof(rays.far));
    if (hits == nullptr) return;
    for (int i = 0; i < kBundleRays; ++i) {
      if (packet.hit.geomID[i] != RTC_INVALID_GEOMETRY_ID) describe(packet, i, *hits);
    }
  }

  void occlude(RayBundle& rays) const override {
    RTCRay16 packet;
    alignas(64) Lanes live;
    if (!load_rays(rays, packet, live)) return;
    RTCIntersectContext context = coherent_context();
    rtcOccluded16(live.data(), scene_.get(), &context, &packet);
    for (int i = 0; i < kBundleRays; ++i) rays.far[i] = live[i] != 0 && packet.tfar[i] < 0 ? -1 : rays.far[i];
  }

  void find_all(const Ray& ray, double far, std::vector<SurfaceHit>& hits) const override {
    thread_local std::vector<Meeting> meetings;
    meetings.clear();
    CollectingContext context;
    rtcInitIntersectContext(&context);
    context.filter = CollectingContext::collect;
    context.meetings = &meetings;
    const Vec3f from = ray.origin.as<float>();
    const Vec3f along = ray.direction.as<float>();
    RTCRayHit query{{from.x, from.y, from.z, 0, along.x, along.y, along.z, 0, static_cast<float>(far), ~0U}};
    query.hit.geomID = query.hit.instID[0] = RTC_INVALID_GEOMETRY_ID;
    rtcIntersect1(scene_.get(), &context, &query);
    for (auto meeting = meetings.begin(); meeting != meetings.end(); ++meeting) {
      const auto repeats = [&](const Meeting& earlier) {
        return earlier.part == meeting->part && std::abs(earlier.t - meeting->t) <= 1e-5F * meeting->t;
      };
      if (meeting->on_edge() && std::any_of(meetings.begin(), meeting, repeats)) continue;
      hits.push_back(describe(*meeting, ray.direction));
    }
  }

  void recolor(std::span<const Solid> solids) override { parts_ = placed_parts(solids, choice_); }

 private:
  void attach(RTCDevice device, const PlacedPart& placed) {
    const MeshPart& part = *placed.shape;
    const std::unique_ptr<RTCGeometryTy, void (*)(RTCGeometry)> geometry(
        rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE), rtcReleaseGeometry);
    auto* vertices = static_cast<Vec3f*>(rtcSetNewGeometryBuffer(
        geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(Vec3f), part.positions.size()));
    void* triangles = rtcSetNewGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                              sizeof(part.triangles[0]), part.triangles.size());
    if (vertices == nullptr || triangles == nullptr) throw std::bad_alloc();
    const Affine& world_from_mesh = placed.world_from_mesh;
    for (const Vec3f& position : part.positions) *vertices++ = world_from_mesh.point(position.as<double>()).as<float>();
    std::memcpy(triangles, part.triangles.data(), std::span(part.triangles).size_bytes());
    rtcCommitGeometry(geometry.get());
    rtcAttachGeometryByID(scene_.get(), geometry.get(), world_normals_.size());
    world_normals_.push_back(world_normals(placed));
  }

  [[nodiscard]] SurfaceHit describe(const Meeting& meeting, Vec3 direction) const {
    const PlacedPart& part = parts_[meeting.part];
    const Corners& corners = part.shape->triangles[meeting.triangle];
    const Vec3f weights{1 - meeting.u - meeting.v, meeting.u, meeting.v};
    // In double, since the square of a small triangle's area underflows.
    const Vec3 face_normal =
        meeting.across * std::copysign(1 / length(meeting.across), -dot(meeting.across, direction));
    SurfaceHit hit{meeting.t, &part, face_normal, face_normal, part.paint(corners, weights)};
    if (world_normals_[meeting.part].empty()) return hit;
    Vec3 sum;
    for (int k = 0; k < 3; ++k) {
      const Vec3 normal = world_normals_[meeting.part][corners[k]].as<double>();
      sum += normal * std::copysign(weights[k], dot(normal, face_normal));
    }
    if (const double size = length(sum); size > 1e-6) hit.normal = sum * (1 / size);
    return hit;
  }

  void describe(const RTCRayHit16& packet, int i, HitBundle& hits) const {
    const RTCHit16& met = packet.hit;
    const SurfaceHit hit = describe(
        {met.geomID[i], met.primID[i], packet.ray.tfar[i], met.u[i], met.v[i], {met.Ng_x[i], met.Ng_y[i], met.Ng_z[i]}},
        {packet.ray.dir_x[i], packet.ray.dir_y[i], packet.ray.dir_z[i]});
    hits.solid[i] = hit.part->solid;
    hits.id[i] = hit.part->id;
    store(hit.face_normal.as<float>(), i, hits.face_normal);
    store(hit.normal.as<float>(), i, hits.normal);
    store(hit.paint.color, i, hits.color);
  }

  PartChoice choice_;
  std::vector<PlacedPart> parts_;  // By Embree's geometry number, like the next.
  std::vector<std::vector<Vec3f>> world_normals_;
  std::unique_ptr<RTCSceneTy, void (*)(RTCScene)> scene_;
};

class EmbreeModule final : public TracerModule {
 public:
  [[nodiscard]] std::unique_ptr<SolidTracer> make_tracer(std::span<const Solid> solids,
                                                         PartChoice choice) const override {
    if (device_ == nullptr) throw std::runtime_error("Embree could not start on this processor");
    // Both are chosen when Embree is built, and either would lose surfaces without a word.
    if (rtcGetDeviceProperty(device_, RTC_DEVICE_PROPERTY_BACKFACE_CULLING_ENABLED) != 0 ||
        rtcGetDeviceProperty(device_, RTC_DEVICE_PROPERTY_FILTER_FUNCTION_SUPPORTED) == 0) {
      throw std::runtime_error(
          "this Embree culls back faces or has no filter functions; install one with its default options");
    }
    return std::make_unique<EmbreeTracer>(device_, solids, choice);
  }

 private:
  // Never released: tracers may outlive this object as the process ends.
  RTCDevice device_ = rtcNewDevice(nullptr);
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::TracerModule, sfumato::EmbreeModule)
