// The inner loops of the view pass.

#include <bit>
#include <climits>

#include "light/window_patch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/volume_sampler.cc"
#include <hwy/foreach_target.h>

#include "light/lit_brick-inl.h"
#include "light/smooth/smooth_light-inl.h"
#include "render/volume_sampler-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kChannels = LitBrick::kChannels;

// One point's channels, in as few vectors as hold them.
constexpr hn::CappedTag<float, kChannels> kPoint;
constexpr int kPointLanes = static_cast<int>(hn::MaxLanes(kPoint));
using PointVector = hn::Vec<decltype(kPoint)>;

HWY_INLINE PointVector load_point(const std::uint16_t* codes) {
  constexpr hn::Rebind<std::uint16_t, decltype(kPoint)> kPointCodes;
  return hn::ConvertTo(kPoint, hn::PromoteTo(hn::RebindToSigned<decltype(kPoint)>(), hn::LoadU(kPointCodes, codes)));
}

HWY_INLINE PointVector blend(PointVector a, PointVector b, float t) { return hn::MulAdd(b - a, hn::Set(kPoint, t), a); }

HWY_INLINE Float3 square(const Float3& root) { return root * root; }

}  // namespace

void VolumeSampler::start(const ViewTile& tile, const LitVolume& volume) {
  tile_ = &tile;
  volume_ = &volume;
  lattice_from_world_ = AffineF(volume.lattice.lattice_from_world());
  extinction_ = volume.material.extinction().as<float>();
  found_.fill({Int3::all(INT_MIN), nullptr});
}

HWY_INLINE const LitBrick* VolumeSampler::brick(Int3 place) {
  FoundBrick& found = found_[(place.x & 3) | (place.y & 3) << 2 | (place.z & 3) << 4];
  if (found.place != place) found = {place, find_lit_brick(*volume_, tile_->lighting(), place)};
  return found.brick;
}

HWY_INLINE void VolumeSampler::add(Run& run, int step, Float mass, const Float3& radiance) const {
  if ((run.filled >> step & 1) == 0) {
    run.optical_depth[step] = splat(extinction_) * mass;
    run.radiance[step] = radiance * mass;
    run.filled |= 1U << step;
  } else {
    run.optical_depth[step] = mul_add(splat(extinction_), mass, run.optical_depth[step]);
    run.radiance[step] = mul_add(radiance, mass, run.radiance[step]);
  }
}

bool VolumeSampler::fill_windows(const Beam& beam, const RunPlanes& planes) {
  taps_ = {};
  occupied_steps_ = 0;
  has_fine_light_ = false;
  windowed_ = true;
  float* window = windows_;
  for (int step = 0; step < planes.count; ++step) {
    Footprint& footprint = footprints_[step];
    if (!beam.find_footprint(planes.at(step), footprint, taps_)) {
      windowed_ = false;
      return true;
    }
    if (!fill_window(beam.axis(), planes.at(step), footprint, window)) continue;
    occupied_steps_ |= 1U << step;
    window_of_step_[step] = window;
    window += footprint.size[0] * footprint.size[1] * kChannels;
  }
  return occupied_steps_ != 0;
}

bool VolumeSampler::fill_window(int axis, double plane, const Footprint& footprint, float* window) {
  const int plane_below = static_cast<int>(std::floor(plane));
  const auto offset = static_cast<float>(plane - plane_below);
  const int plane_stride = kPointStrides[axis] * kChannels;
  const int column_stride = kPointStrides[(axis + 1) % 3] * kChannels;
  const int row_stride = kPointStrides[(axis + 2) % 3] * kChannels;
  const int row_floats = footprint.size[0] * kChannels;
  bool cleared = false;
  PointVector most = hn::Zero(kPoint);
  for_each_patch(axis, plane_below, footprint.first, footprint.size, [&](const WindowPatch& patch) HWY_ATTR {
    const LitBrick* lit = brick(patch.place);
    if (lit == nullptr) return;
    for (int i = 0; !cleared && i < row_floats * footprint.size[1]; i += kLanes) store(zero(), window + i);
    cleared = true;
    has_fine_light_ |= lit->has_fine_light;
    for (int c = 0; c < kChannels; c += kPointLanes) {
      const PointVector above = hn::LoadU(kPoint, &lit->steps[c]) * hn::Set(kPoint, offset);
      const PointVector below = hn::LoadU(kPoint, &lit->steps[c]) - above;
      for (int row = 0; row < patch.rows; ++row) {
        const std::uint16_t* codes = &lit->codes[patch.first_point * kChannels + row * row_stride + c];
        float* cell = window + patch.first_cell * kChannels + row * row_floats + c;
        for (int column = 0; column < patch.columns; ++column, codes += column_stride, cell += kChannels) {
          // Of two bricks that share a point, perhaps only one has had to light it.
          const PointVector value = hn::Max(
              hn::MulAdd(load_point(codes), below, load_point(codes + plane_stride) * above), hn::LoadU(kPoint, cell));
          hn::StoreU(value, kPoint, cell);
          if (c == 0) most = hn::Max(most, value);
        }
      }
    }
  });
  return hn::GetLane(most) > 0;
}

struct VolumeSampler::Kernel {
  const VolumeSampler& sampler;
  const Beam& beam;
  int packet;
  Run& steps;

  template <int kWide, int kHigh>
  HWY_INLINE void run() const {
    if (steps.filled == 0 && !sampler.has_fine_light_) {
      set_steps<kWide, kHigh>();
    } else {
      add_to_steps<kWide, kHigh>();
    }
  }

  // The common case. Colouring an empty step is cheaper than a branch that waits for the density and then guesses
  // wrong.
  template <int kWide, int kHigh>
  HWY_INLINE void set_steps() const {
    const Float speed = sampler.tile_->packets[packet].speed;
    const Float3 extinction = splat(sampler.extinction_);
    unsigned filled = 0;
    for (unsigned left = sampler.occupied_steps_; left != 0; left &= left - 1) {
      const int step = std::countr_zero(left);
      const Taps<kWide, kHigh, kChannels> taps(beam, sampler.footprints_[step], sampler.window_of_step_[step], packet);
      const Float mass = taps.channel(0) * ((steps.bounds[step + 1] - steps.bounds[step]) * speed);
      steps.optical_depth[step] = extinction * mass;
      steps.radiance[step] = square({taps.channel(1), taps.channel(2), taps.channel(3)}) * mass;
      filled |= static_cast<unsigned>(any(mass > zero())) << step;
    }
    steps.filled = filled;
  }

  template <int kWide, int kHigh>
  HWY_INLINE void add_to_steps() const {
    const ViewPacket& rays = sampler.tile_->packets[packet];
    for (unsigned left = sampler.occupied_steps_; left != 0; left &= left - 1) {
      const int step = std::countr_zero(left);
      const Taps<kWide, kHigh, kChannels> taps(beam, sampler.footprints_[step], sampler.window_of_step_[step], packet);
      const Span depths{steps.bounds[step], steps.bounds[step + 1]};
      const Float mass = taps.channel(0) * (depths.length() * rays.speed);
      const Mask dense = mass > zero();
      if (!any(dense)) continue;
      sampler.add(steps, step, mass,
                  sampler.has_fine_light_ ? sampler.fine_light(rays, depths, dense)
                                          : square({taps.channel(1), taps.channel(2), taps.channel(3)}));
    }
  }
};

void VolumeSampler::sample_planes(const Beam& beam, const RunPlanes& planes, int packet, Run& run) {
  if (windowed_ && with_taps(taps_, packet, Kernel{*this, beam, packet, run})) return;
  for (int step = 0; step < planes.count; ++step) {
    sample_point(packet, step, beam.t(packet, beam.along(planes.at(step))), run);
  }
}

void VolumeSampler::sample_steps(int packet, Run& run) {
  for (int step = 0; step < run.count; ++step) {
    sample_point(packet, step, (run.bounds[step] + run.bounds[step + 1]) * splat(0.5F), run);
  }
}

void VolumeSampler::sample_point(int packet, int step, Float t, Run& run) {
  const ViewPacket& rays = tile_->packets[packet];
  const Span depths{run.bounds[step], run.bounds[step + 1]};
  const Sample sample = interpolate(transform_point(lattice_from_world_, rays.rays.at(t)), depths.near < depths.far);
  const Float mass = sample.density * depths.length() * rays.speed;
  const Mask dense = mass > zero();
  if (any(dense)) add(run, step, mass, sample.has_fine_light ? fine_light(rays, depths, dense) : square(sample.root));
}

// Lane by lane, with a point's channels across the vector.
VolumeSampler::Sample VolumeSampler::interpolate(const Float3& in_lattice, Mask wanted) {
  std::int32_t cells[3][kLanes];
  float fractions[3][kLanes];
  for (int axis = 0; axis < 3; ++axis) {
    const Float cell = hn::Floor(in_lattice[axis]);
    hn::StoreU(to_int(cell), kInts, cells[axis]);
    store(in_lattice[axis] - cell, fractions[axis]);
  }
  float values[kLanes * kChannels];
  for (int c = 0; c < kChannels; ++c) store(zero(), values + c * kLanes);
  Sample sample;
  sample.has_fine_light = false;
  for (unsigned lanes = lane_bits(wanted); lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const Int3 cell{cells[0][lane], cells[1][lane], cells[2][lane]};
    const LitBrick* lit = brick(brick_of(cell));
    if (lit == nullptr) continue;
    sample.has_fine_light |= lit->has_fine_light;
    for (int c = 0; c < kChannels; c += kPointLanes) {
      const std::uint16_t* corner = &lit->codes[point_in_brick(cell.x & 7, cell.y & 7, cell.z & 7) * kChannels + c];
      PointVector edges[4];
#pragma GCC unroll 4
      for (int edge = 0; edge < 4; ++edge) {
        const std::uint16_t* ends = corner + point_in_brick(0, edge % 2, edge / 2) * kChannels;
        edges[edge] = blend(load_point(ends), load_point(ends + kChannels), fractions[0][lane]);
      }
      const PointVector codes = blend(blend(edges[0], edges[1], fractions[1][lane]),
                                      blend(edges[2], edges[3], fractions[1][lane]), fractions[2][lane]);
      hn::StoreU(codes * hn::LoadU(kPoint, &lit->steps[c]), kPoint, values + lane * kChannels + c);
    }
  }
  hn::LoadInterleaved4(kFloats, values, sample.density, sample.root.x, sample.root.y, sample.root.z);
  return sample;
}

// Asks the lights themselves, where the cache is too coarse.
Float3 VolumeSampler::fine_light(const ViewPacket& packet, const Span& step, Mask wanted) const {
  const Lighting& lighting = tile_->lighting();
  const Float3 point = packet.rays.at((step.near + step.far) * splat(0.5F));
  const Float3 view = packet.rays.direction * reciprocal(packet.speed);
  const Float nearest = splat(volume_->lattice.cell_size() / 3);
  Float3 sum = splat(lighting.ambient);
  if (lighting.smooth != nullptr) sum = sum + smooth_scattered(*lighting.smooth, volume_->phase, point, view, wanted);
  for (const LightSource* source : tile_->lights) {
    const Float visible = hn::IfThenElseZero(wanted, visibility(*source, point, wanted));
    sum = sum + scattered_light(lighting, *source, point, view, volume_->phase, visible, nearest, thrice(zero()));
  }
  return sum * splat(volume_->material.scattering);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
