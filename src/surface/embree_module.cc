#include <embree3/rtcore.h>

#include <cstring>
#include <stdexcept>

#include "core/module.h"
#include "surface/tracer_module.h"

namespace sfumato {
namespace {

// One part of one solid. Its vertices are copied into the world, since a single level of hierarchy traces fastest.
struct Shape {
  int solid = 0;
  const MeshPart* part = nullptr;
  std::vector<Vec3f> world_normals;
};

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

// Normals go through the inverse transpose.
std::vector<Vec3f> world_normals(const MeshPart& part, const Affine& world_from_mesh) {
  if (part.normals.empty() || world_from_mesh.determinant() == 0) return {};
  const Affine inverse = world_from_mesh.inverse();
  const Affine turn = Affine::from_columns(inverse.rows[0], inverse.rows[1], inverse.rows[2]);
  std::vector<Vec3f> normals;
  normals.reserve(part.normals.size());
  for (const Vec3f& normal : part.normals) normals.push_back(normalize(turn.vector(normal.as<double>())).as<float>());
  return normals;
}

Vec3f smooth_normal(const Shape& shape, unsigned triangle, Vec3f weights, Vec3f face_normal) {
  if (shape.world_normals.empty()) return face_normal;
  Vec3f sum;
  for (int corner = 0; corner < 3; ++corner) {
    const Vec3f normal = shape.world_normals[shape.part->triangles[triangle][corner]];
    sum += normal * std::copysign(weights[corner], dot(normal, face_normal));
  }
  const float size = length(sum);
  return size > 1e-6F ? sum * (1 / size) : face_normal;
}

Vec3f file_color(const MeshPart& part, unsigned triangle, Vec3f weights) {
  Vec3f color = part.color.as<float>();
  if (!part.colors.empty()) {
    const auto& [a, b, c] = part.triangles[triangle];
    color = color * (part.colors[a] * weights.x + part.colors[b] * weights.y + part.colors[c] * weights.z);
  }
  if (part.texture && !part.uvs.empty()) {
    const auto& [a, b, c] = part.triangles[triangle];
    const float u = dot(weights, {part.uvs[a][0], part.uvs[b][0], part.uvs[c][0]});
    const float v = dot(weights, {part.uvs[a][1], part.uvs[b][1], part.uvs[c][1]});
    color = color * part.texture->sample(u, v, Texture::Edge::kRepeat).as<float>();
  }
  return color;
}

class EmbreeTracer final : public SolidTracer {
 public:
  EmbreeTracer(RTCDevice device, std::span<const Solid> solids)
      : solids_(solids.begin(), solids.end()), scene_(rtcNewScene(device), rtcReleaseScene) {
    rtcSetSceneFlags(scene_.get(), RTC_SCENE_FLAG_ROBUST);  // No ray slips between two triangles.
    for (std::size_t solid = 0; solid < solids_.size(); ++solid) {
      for (const MeshPart& part : solids_[solid].mesh->parts) {
        if (!part.triangles.empty()) attach(device, static_cast<int>(solid), part);
      }
    }
    rtcCommitScene(scene_.get());
    if (const RTCError error = rtcGetDeviceError(device); error != RTC_ERROR_NONE) {
      throw std::runtime_error("Embree could not prepare the meshes: error " + std::to_string(error));
    }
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

  void recolor(std::span<const Solid> solids) override {
    for (std::size_t i = 0; i < solids_.size(); ++i) solids_[i].color = solids[i].color;
  }

 private:
  void attach(RTCDevice device, int solid, const MeshPart& part) {
    const std::unique_ptr<RTCGeometryTy, void (*)(RTCGeometry)> geometry(
        rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE), rtcReleaseGeometry);
    auto* vertices = static_cast<Vec3f*>(rtcSetNewGeometryBuffer(
        geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(Vec3f), part.positions.size()));
    void* triangles = rtcSetNewGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                              sizeof(part.triangles[0]), part.triangles.size());
    if (vertices == nullptr || triangles == nullptr) throw std::bad_alloc();
    const Affine& world_from_mesh = solids_[solid].world_from_mesh;
    for (const Vec3f& position : part.positions) *vertices++ = world_from_mesh.point(position.as<double>()).as<float>();
    std::memcpy(triangles, part.triangles.data(), std::span(part.triangles).size_bytes());
    rtcCommitGeometry(geometry.get());
    rtcAttachGeometryByID(scene_.get(), geometry.get(), shapes_.size());
    shapes_.push_back({solid, &part, world_normals(part, world_from_mesh)});
  }

  void describe(const RTCRayHit16& packet, int i, HitBundle& hits) const {
    const RTCHit16& hit = packet.hit;
    const Shape& shape = shapes_[hit.geomID[i]];
    // In double, since the square of a small triangle's area underflows.
    const Vec3 across{hit.Ng_x[i], hit.Ng_y[i], hit.Ng_z[i]};
    const Vec3 direction{packet.ray.dir_x[i], packet.ray.dir_y[i], packet.ray.dir_z[i]};
    const Vec3f face_normal = (across * std::copysign(1 / length(across), -dot(across, direction))).as<float>();
    const Vec3f weights{1 - hit.u[i] - hit.v[i], hit.u[i], hit.v[i]};
    const std::optional<Rgb>& color = solids_[shape.solid].color;
    hits.solid[i] = shape.solid;
    store(face_normal, i, hits.face_normal);
    store(smooth_normal(shape, hit.primID[i], weights, face_normal), i, hits.normal);
    store(color ? color->as<float>() : file_color(*shape.part, hit.primID[i], weights), i, hits.color);
  }

  std::vector<Solid> solids_;
  std::vector<Shape> shapes_;  // By Embree's geometry number.
  std::unique_ptr<RTCSceneTy, void (*)(RTCScene)> scene_;
};

class EmbreeModule final : public TracerModule {
 public:
  [[nodiscard]] std::unique_ptr<SolidTracer> make_tracer(std::span<const Solid> solids) const override {
    if (device_ == nullptr) throw std::runtime_error("Embree could not start on this processor");
    return std::make_unique<EmbreeTracer>(device_, solids);
  }

 private:
  // Never released: tracers may outlive this object as the process ends.
  RTCDevice device_ = rtcNewDevice(nullptr);
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::TracerModule, sfumato::EmbreeModule)
