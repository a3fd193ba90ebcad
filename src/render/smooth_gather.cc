// The smooth light on solids. Each pixel of a 4x4 block looks in its own few of a fixed set of directions, and at its
// own few points of the fire. Any 4x4 window on a surface then holds the whole set, so its sum has no noise. Only
// shadowing is shared in that way: each pixel has the unshadowed light of its own normal.

#include <numeric>

#include "light/smooth/smooth_light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/smooth_gather.cc"
#include <hwy/foreach_target.h>

#include "light/smooth/grid_march-inl.h"
#include "light/smooth/smooth_light-inl.h"
#include "render/sky-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kWindow = 4;
constexpr int kPatterns = kWindow * kWindow;
constexpr int kMostSteps = 20;  // Of a ray through the grid.
constexpr float kStepCells = 1.5F;

// A pixel's sums, in pairs: the light that its rays found, and what they would have with nothing in the way.
enum Sum { kSky = 0, kWholeSky = 3, kFire = 6, kWholeFire = 9, kScattered = 12, kWholeCosine = 15, kSums = 16 };

// A bundle holds the pixels that have the same place in their blocks, so its rays run side by side.
constexpr int bundled(int ray) { return ray % kPatterns * kBundleRays + ray / kPatterns; }

HWY_INLINE Float3 load_three(const float (&from)[3][kTileRays], int first) {
  return {load(from[0] + first), load(from[1] + first), load(from[2] + first)};
}

HWY_INLINE void aim(RayBundle& rays, int lane, const RayPacket& packet, Float far) {
  for (int axis = 0; axis < 3; ++axis) {
    store(packet.origin[axis], rays.origin[axis] + lane);
    store(packet.direction[axis], rays.direction[axis] + lane);
  }
  store(far, rays.far + lane);
}

// The light of a part of the fire on a white surface, with nothing in the way.
struct Glow {
  HWY_INLINE Glow(const GlowPoint& glow, const Float3& point, const Float3& normal) {
    const Float3 offset = splat(glow.position) - point;
    const Float squared = hn::Max(dot(offset, offset), splat(1e-30F));
    const Float per_distance = reciprocal_sqrt(squared);
    toward = offset * per_distance;
    distance = squared * per_distance;
    const Float falloff = reciprocal(hn::MulAdd(splat(glow.squared_radius), splat(0.5F), squared));
    radiance = splat(glow.intensity / static_cast<float>(kPi)) * (hn::Max(dot(toward, normal), zero()) * falloff);
  }

  Float3 toward;
  Float distance;
  Float3 radiance;
};

class Gather {
 public:
  explicit Gather(const ViewTile& tile) : tile_(tile), light_(*tile.lighting().smooth) {}

  // False if no ray ends on a solid that it can see.
  bool find_points() {
    bool found = false;
    for (int i = 0; i < kPackets; ++i) {
      const ViewPacket& packet = tile_.packets[i];
      const Float t = hn::IfThenElseZero(packet.far < splat(kHuge), packet.far);
      const Float3 point = packet.rays.at(t);
      const Lanes points[3] = {Lanes(point.x), Lanes(point.y), Lanes(point.z)};
      const Lanes lifts(hn::MulAdd(t, packet.speed, hn::Sqrt(dot(point, point))) * splat(2e-5F));
      const Lanes seen(greatest(packet.transmittance));
      for (int lane = 0; lane < kLanes; ++lane) {
        const int ray = i * kLanes + lane;
        const HitBundle& hits = tile_.hits[ray / kBundleRays];
        const int hit = ray % kBundleRays;
        const bool wanted = hits.solid[hit] >= 0 && seen[lane] > 0;
        found |= wanted;
        for (int axis = 0; axis < 3; ++axis) {
          faces_[axis][bundled(ray)] = wanted ? hits.face_normal[axis][hit] : 0;
          normals_[axis][bundled(ray)] = wanted ? hits.normal[axis][hit] : 0;
          points_[axis][bundled(ray)] = points[axis][lane] + faces_[axis][bundled(ray)] * lifts[lane];
        }
      }
    }
    return found;
  }

  void look_around() {
    for (auto& sums : sums_) std::fill_n(sums, kTileRays, 0.0F);
    const int sky_rays = light_.plan().surface_rays;
    const int fire_rays = static_cast<int>(light_.glow_points().size()) / kPatterns;
    for (int pattern = 0; pattern < kPatterns; ++pattern) {
      for (int k = 0; k < sky_rays; ++k)
        look_along(pattern, (pattern + 7 * k) % kPatterns * sky_rays + k, share_of(k, sky_rays));
      for (int k = 0; k < fire_rays; ++k)
        look_at_fire(pattern, light_.glow_points()[k * kPatterns + (pattern + 7 * k) % kPatterns],
                     share_of(k, fire_rays));
    }
  }

  void share(Float3 (&radiance)[kPackets]) {
    for (int ray = 0; ray < kTileRays; ++ray) {
      const int from = bundled(ray);
      Pixel& pixel = pixels_[row_of_ray(ray) * kTileSide + column_of_ray(ray)];
      pixel.point = {points_[0][from], points_[1][from], points_[2][from]};
      pixel.normal = {normals_[0][from], normals_[1][from], normals_[2][from]};
      for (int i = 0; i < kSums; ++i) pixel.sums[i] = sums_[i][from];
    }
    for (int i = 0; i < kPackets; ++i) {
      float sums[kLanes * kSums];
      float places[6][kLanes];
      for (int lane = 0; lane < kLanes; ++lane) {
        const Pixel& pixel =
            sum_window(column_of_ray(i * kLanes + lane), row_of_ray(i * kLanes + lane), sums + lane * kSums);
        for (int axis = 0; axis < 3; ++axis) {
          places[axis][lane] = pixel.point[axis];
          places[3 + axis][lane] = pixel.normal[axis];
        }
      }
      const Float3 point{load(places[0]), load(places[1]), load(places[2])};
      const Float3 normal{load(places[3]), load(places[4]), load(places[5])};
      Float3 fire = thrice(zero());
      for (const GlowPoint& glow : light_.glow_points()) fire = fire + Glow(glow, point, normal).radiance;
      radiance[i] = sky_reflected(light_, normal) * ratio(sums, kSky, kWholeSky, 1) +
                    fire * ratio(sums, kFire, kWholeFire, 1) + ratio(sums, kScattered, kWholeCosine, 0);
    }
  }

 private:
  struct Pixel {
    float sums[kSums];
    Vec3f point, normal;
  };

  // The rays of one pixel take its directions in turn. This is how much one counts for this ray: 0 if it is another's.
  [[nodiscard]] float share_of(int direction, int directions) const {
    const int turns = std::gcd(directions, tile_.request->samples);
    return direction % turns == tile_.request->sample % turns ? static_cast<float>(turns) : 0;
  }

  HWY_INLINE void add(int sum, int first, const Float3& value) {
    for (int c = 0; c < 3; ++c) store(load(sums_[sum + c] + first) + value[c], sums_[sum + c] + first);
  }

  static HWY_INLINE Float3 ratio(const float* sums, int found, int whole, int whole_stride) {
    const Int starts = hn::Iota(kInts, 0) * hn::Set(kInts, int{kSums});
    Float ratios[3];
    for (int c = 0; c < 3; ++c)
      ratios[c] =
          gather(sums + found + c, starts) / hn::Max(gather(sums + whole + c * whole_stride, starts), splat(1e-30F));
    return {ratios[0], ratios[1], ratios[2]};
  }

  // Each pixel looks along whichever half of the line is above its surface.
  void look_along(int pattern, int number, float share) {
    const SmoothLight::SkyLine& line = light_.sky_lines()[number];
    const LightGrid* grid = light_.grids().empty() ? nullptr : light_.grids()[0].get();
    const bool scatters = grid != nullptr && !grid->scattered[0].empty();
    RayBundle rays;
    RayPacket packets[kBundleRays / kLanes];
    Float3 skies[kBundleRays / kLanes];
    Float cosines[kBundleRays / kLanes];
    for (int lane = 0, i = 0; lane < kBundleRays; lane += kLanes, ++i) {
      const int first = pattern * kBundleRays + lane;
      const Float ahead = hn::IfThenElseZero(dot(load_three(faces_, first), splat(line.toward)) > zero(), splat(1));
      packets[i] = {load_three(points_, first), splat(line.toward) * hn::MulSub(ahead, splat(2), splat(1))};
      cosines[i] = hn::Max(dot(load_three(normals_, first), packets[i].direction), zero());
      skies[i] = mul_add(splat(line.radiance), ahead, splat(line.opposite_radiance) * (splat(1) - ahead));
      add(kWholeSky, first, skies[i] * cosines[i]);
      store(load(sums_[kWholeCosine] + first) + cosines[i], sums_[kWholeCosine] + first);
      Mask wanted = cosines[i] > zero();
      if (grid != nullptr && share > 0) {
        const Float through_grid = GridRays(*grid, packets[i], {zero(), splat(kHuge)}).inside.length();
        wanted = hn::And(wanted, greatest(skies[i]) + through_grid > zero());
      }
      aim(rays, lane, packets[i], hn::IfThenElseZero(wanted, splat(kHuge)));
    }
    if (share == 0) return;
    if (scatters) {
      tile_.view->tracer->intersect(rays, nullptr);
    } else {
      tile_.view->tracer->occlude(rays);
    }
    for (int lane = 0, i = 0; lane < kBundleRays; lane += kLanes, ++i) {
      const Float far = hn::Max(load(rays.far + lane), zero());
      Float3 through = thrice(splat(1));
      const Float weight = cosines[i] * splat(share);
      if (grid != nullptr) {
        const float lead = std::fmod(0.618034F * static_cast<float>(number), 1.0F);
        add(kScattered, pattern * kBundleRays + lane, march(*grid, packets[i], far, lead, through) * weight);
      }
      add(kSky, pattern * kBundleRays + lane, only_where(far == splat(kHuge), skies[i] * through * weight));
    }
  }

  // Returns the light that the grid's matter scatters back along the rays. Samples are `lead` of the way along a step.
  static Float3 march(const LightGrid& grid, const RayPacket& rays, Float far, float lead, Float3& through) {
    const GridRays path(grid, rays, {zero(), far});
    const Float step = hn::Max(path.inside.length() * splat(1.0F / kMostSteps), splat(kStepCells * grid.shape.cell));
    const auto& channels = grid.matter.channels;
    Float3 sum = thrice(zero());
    for (int i = 0; i < kMostSteps; ++i) {
      const Float t = hn::MulAdd(step, splat(i), path.inside.near);
      const Float length = clamp(path.inside.far - t, zero(), step);
      if (!any(length > zero())) break;
      const Int node = path.nearest(hn::MulAdd(length, splat(lead), t));
      const Float cells = length * splat(1 / grid.shape.cell);
      const Float red = gather(channels[0].extinction.data(), node);
      const Float3 depth = (grid.matter.grey ? thrice(red)
                                             : Float3{red, gather(channels[1].extinction.data(), node),
                                                      gather(channels[2].extinction.data(), node)}) *
                           cells;
      if (!any(greatest(depth) > zero())) continue;
      const Passage passages[3] = {pass_through(depth.x), pass_through(depth.y), pass_through(depth.z)};
      if (!grid.scattered[0].empty()) {
        const Float3 source{gather(grid.scattered[0].data(), node), gather(grid.scattered[1].data(), node),
                            gather(grid.scattered[2].data(), node)};
        sum = mul_add(source * through, Float3{passages[0].mean, passages[1].mean, passages[2].mean} * cells, sum);
      }
      through = through * Float3{passages[0].through, passages[1].through, passages[2].through};
    }
    return sum;
  }

  void look_at_fire(int pattern, const GlowPoint& glow, float share) {
    RayBundle rays;
    for (int lane = 0; lane < kBundleRays; lane += kLanes) {
      const int first = pattern * kBundleRays + lane;
      const Glow light(glow, load_three(points_, first), load_three(normals_, first));
      add(kWholeFire, first, light.radiance);
      aim(rays, lane, {load_three(points_, first), light.toward},
          hn::IfThenElseZero(greatest(light.radiance) > zero(), light.distance));
    }
    if (share == 0) return;
    tile_.view->tracer->occlude(rays);
    for (int lane = 0; lane < kBundleRays; lane += kLanes) {
      const int first = pattern * kBundleRays + lane;
      const Float far = hn::Max(load(rays.far + lane), zero());
      if (!any(far > zero())) continue;
      const Glow light(glow, load_three(points_, first), load_three(normals_, first));
      const Float3 depth =
          grid_optical_depth<false>(*glow.grid, {splat(glow.position), thrice(zero()) - light.toward}, far, 2);
      add(kFire, first, only_where(far > zero(), light.radiance * exp_negative(depth) * splat(share)));
    }
  }

  // Sums the pixels round one that lie on the same surface, and returns that one.
  HWY_INLINE const Pixel& sum_window(int column, int row, float* sums) const {
    const Pixel& pixel = pixels_[row * kTileSide + column];
    const int left = std::max(std::min(column - 2, tile_.request->columns - kWindow), 0);
    const int top = std::max(std::min(row - 2, tile_.request->rows - kWindow), 0);
    Float total[kSums / kLanes];
    for (Float& part : total) part = zero();
    for (int i = 0; i < kPatterns && pixel.normal != Vec3f{}; ++i) {
      const Pixel& other = pixels_[(top + i / kWindow) * kTileSide + left + i % kWindow];
      const Vec3f offset = other.point - pixel.point;
      const float height = dot(offset, pixel.normal);
      if (dot(other.normal, pixel.normal) < 0.7F || height * height > 0.25F * dot(offset, offset)) continue;
      for (int part = 0; part < kSums / kLanes; ++part) total[part] = total[part] + load(other.sums + part * kLanes);
    }
    for (int part = 0; part < kSums / kLanes; ++part) store(total[part], sums + part * kLanes);
    return pixel;
  }

  const ViewTile& tile_;
  const SmoothLight& light_;
  float points_[3][kTileRays];  // Bundled, like the next three.
  float faces_[3][kTileRays];
  float normals_[3][kTileRays];
  float sums_[kSums][kTileRays];
  Pixel pixels_[kTileRays];  // Row by row.
};

}  // namespace

void gather_smooth_light(const ViewTile& tile, Float3 (&radiance)[kPackets]) {
  Gather gather(tile);
  if (!gather.find_points()) {
    for (Float3& packet : radiance) packet = thrice(zero());
    return;
  }
  gather.look_around();
  gather.share(radiance);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
