// The light pass: marches a tile of a transmittance map through its medium.

#include <memory>
#include <optional>
#include <vector>

#include "field/traversal.h"
#include "light/window_patch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/maps/light_march.cc"
#include <hwy/foreach_target.h>

#include "light/maps/encoding-inl.h"
#include "light/maps/maps-inl.h"
#include "simd/beam-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kMaxSubdivision = 8;

struct alignas(64) TileValues {
  float values[kTileRays];
};

// Reads the density where a beam crosses any plane, between the planes of the voxels too.
class PlaneReader {
 public:
  void aim(const Lattice& voxels, const Pencil& rays_in_lattice, int axis) {
    voxels_ = &voxels;
    index_from_lattice_ = voxels.index_from_world() * voxels.world_from_lattice();
    beam_.aim(TileRays(rays_in_lattice, kTileSide, kTileSide), axis, rays_in_lattice.first.origin[axis]);
  }

  void read(double plane, TileValues& densities) {
    TapCounts taps;
    const bool windowed = beam_.find_footprint(plane, footprint_, taps);
    if (windowed) {
      if (const std::optional<float> uniform = fill_window(plane)) {
        for (int i = 0; i < kTileRays; i += kLanes) store(splat(*uniform), densities.values + i);
        return;
      }
    }
    for (int packet = 0; packet < kPackets; ++packet) {
      float* out = densities.values + packet * kLanes;
      if (!windowed || !with_taps(taps, packet, Kernel{*this, packet, out})) read_lane_by_lane(plane, packet, out);
    }
  }

 private:
  struct Kernel {
    const PlaneReader& reader;
    int packet;
    float* out;

    template <int kWide, int kHigh>
    HWY_INLINE void run() const {
      store(Taps<kWide, kHigh, 1>(reader.beam_, reader.footprint_, reader.window_, packet).channel(0), out);
    }
  };

  // If the bricks under the window all hold one value, as in empty space or a solid core, returns that instead.
  std::optional<float> fill_window(double plane) {
    const int axis = beam_.axis();
    const int below = static_cast<int>(std::floor(plane));
    int count = 0;
    float least = kHuge;
    float greatest = 0;
    for_each_patch(axis, below, footprint_.first, footprint_.size, [&](const WindowPatch& patch) {
      const Field::Brick* brick = voxels_->find(patch.place).source;
      least = std::min(least, brick != nullptr ? brick->least : 0);
      if (brick == nullptr) return;
      greatest = std::max(greatest, brick->greatest);
      patches_[count++] = {patch, brick};
    });
    if (least == greatest) return least;
    std::fill_n(window_, footprint_.size[0] * footprint_.size[1], 0.0F);
    const auto above_weight = static_cast<float>(plane - below);
    for (const auto& [patch, brick] : std::span(patches_).first(count)) {
      if (above_weight > 0) {
        copy_patch<true>(patch, *brick, above_weight);
      } else {
        copy_patch<false>(patch, *brick, 0);
      }
    }
    return std::nullopt;
  }

  template <bool kBetweenPlanes>
  HWY_INLINE void copy_patch(const WindowPatch& patch, const Field::Brick& brick, float above_weight) {
    const int axis = beam_.axis();
    const int column_stride = kPointStrides[(axis + 1) % 3];
    const int row_stride = kPointStrides[(axis + 2) % 3];
    const int plane_stride = kPointStrides[axis];
    const int columns = patch.columns;
    const float least = brick.least;
    const float above_step = brick.step() * above_weight;
    const float below_step = brick.step() - above_step;
    for (int row = 0; row < patch.rows; ++row) {
      const std::uint16_t* code = voxels_->field().codes(brick) + patch.first_point + row * row_stride;
      float* cell = window_ + patch.first_cell + row * footprint_.size[0];
      for (int column = 0; column < columns; ++column, code += column_stride) {
        const float value = least + below_step * static_cast<float>(*code);
        cell[column] = kBetweenPlanes ? value + above_step * static_cast<float>(code[plane_stride]) : value;
      }
    }
  }

  void read_lane_by_lane(double plane, int packet, float* out) const {
    const int axis = beam_.axis();
    const Lanes columns(beam_.across(0, packet, beam_.along(plane)));
    const Lanes rows(beam_.across(1, packet, beam_.along(plane)));
    for (int lane = 0; lane < kLanes; ++lane) {
      Vec3 point;
      point[axis] = plane;
      point[(axis + 1) % 3] = columns[lane];
      point[(axis + 2) % 3] = rows[lane];
      out[lane] = static_cast<float>(voxels_->field().sample(index_from_lattice_.point(point)));
    }
  }

  Beam beam_;
  Footprint footprint_;
  float window_[kWindowCells];
  static constexpr int kMostPatchesAcross = kMaxWindowSide / kBrickCells + 1;
  std::array<std::pair<WindowPatch, const Field::Brick*>, kMostPatchesAcross * kMostPatchesAcross> patches_;
  const Lattice* voxels_;
  Affine index_from_lattice_;
};

// Optical depth along a tile's rays. It takes one step for each plane of voxels, and more where a step is thick and
// light still gets there: the adaptive march for very dense media.
class LightMarch {
 public:
  // False if the rays meet nothing.
  bool march(const TransmittanceMap& map, const Pencil& rays) {
    const bool parallel = map.projection().kind() == MapProjection::Kind::kParallel;
    intervals_.clear();
    find_occupied_intervals(map.voxels().field(),
                            rays.transformed(map.voxels().index_from_world()).bounds(kTileSide, kTileSide),
                            {parallel ? -kInfinity : 0, kInfinity}, 1, intervals_);
    if (intervals_.empty()) return false;
    aim(map, rays);
    for (const Interval& interval : intervals_) march_interval(interval);
    return !depths_.empty();
  }

  [[nodiscard]] DepthProfile profile(int packet) const {
    return {depths_.data(), optical_depths_.front().values + packet * kLanes, static_cast<int>(depths_.size())};
  }

 private:
  void aim(const TransmittanceMap& map, const Pencil& rays) {
    settings_ = &map.settings();
    const Pencil in_lattice = rays.transformed(map.voxels().lattice_from_world());
    // The map's depth runs along the one axis on which all its rays advance by one plane.
    const Vec3 sideways = abs(in_lattice.per_column.origin + in_lattice.per_column.direction) +
                          abs(in_lattice.per_row.origin + in_lattice.per_row.direction);
    const int axis = main_axis(Vec3::all(greatest(sideways)) - sideways);
    first_plane_ = in_lattice.first.origin[axis];
    sign_ = in_lattice.first.direction[axis] > 0 ? 1 : -1;
    reader_.aim(map.voxels(), in_lattice, axis);
    const TileRays tile(rays, kTileSide, kTileSide);
    for (int packet = 0; packet < kPackets; ++packet) {
      const Float3 direction = tile.packet(packet).direction;
      store(hn::Sqrt(dot(direction, direction)) * splat(map.extinction()), thickness_.values + packet * kLanes);
    }
    depths_.clear();
    optical_depths_.clear();
    total_ = {};
  }

  void march_interval(Interval interval) {
    depth_ = interval.near;
    reader_.read(first_plane_ + sign_ * depth_, density_);
    for (double plane = std::floor(sign_ * first_plane_ + depth_ + 1e-3) + 1;; ++plane) {
      const double next_depth = plane - sign_ * first_plane_;
      if (next_depth > interval.far) break;
      reader_.read(sign_ * plane, next_density_);
      const int parts = subdivision();
      for (int remaining = parts; remaining > 1; --remaining) {
        const double depth = depth_ + (next_depth - depth_) / remaining;
        reader_.read(first_plane_ + sign_ * depth, middle_density_);
        step_to(depth, middle_density_);
      }
      step_to(next_depth, next_density_);
    }
  }

  [[nodiscard]] int subdivision() const {
    // Beyond this, even a bright light adds too little for a finer step to show.
    const Float dark = splat(std::min(settings_->range_optical_depth, 7.0));
    Float thickest = zero();
    for (int i = 0; i < kTileRays; i += kLanes) {
      const Float density = hn::Max(load(density_.values + i), load(next_density_.values + i));
      thickest =
          hn::Max(thickest, hn::IfThenElseZero(load(total_.values + i) < dark, density * load(thickness_.values + i)));
    }
    return static_cast<int>(
        std::min<double>(std::ceil(greatest_lane(thickest) / settings_->step_optical_depth), kMaxSubdivision));
  }

  // Steps through nothing leave no sample.
  void step_to(double depth, const TileValues& density) {
    TileValues after;
    Float most = zero();
    const Float half_step = splat((depth - depth_) / 2);
    for (int i = 0; i < kTileRays; i += kLanes) {
      const Float added =
          (load(density_.values + i) + load(density.values + i)) * half_step * load(thickness_.values + i);
      store(load(total_.values + i) + hn::Min(added, splat(1e6F)), after.values + i);
      store(load(density.values + i), density_.values + i);
      most = hn::Max(most, added);
    }
    if (any(most > zero())) {
      if (depths_.empty() || depths_.back() < static_cast<float>(depth_)) record(depth_);
      total_ = after;
      record(depth);
    }
    depth_ = depth;
  }

  void record(double depth) {
    depths_.push_back(static_cast<float>(depth));
    optical_depths_.push_back(total_);
  }

  PlaneReader reader_;
  TileValues thickness_;  // Optical depth from one plane to the next, at density 1.
  TileValues total_, density_, middle_density_, next_density_;
  const MapSettings* settings_;
  double first_plane_, sign_;  // The plane at a depth is first_plane_ + sign_ * depth.
  double depth_;
  std::vector<Interval> intervals_;
  std::vector<float> depths_;
  std::vector<TileValues> optical_depths_;
};

}  // namespace

LazyTable<float>::Block march_map_tile(const TransmittanceMap& map, int face, int tile_column, int tile_row) {
  const LightingTimer timer(map.ledger());
  thread_local const auto march = std::make_unique<LightMarch>();
  const Pencil rays =
      map.projection()
          .rays(map.projection().faces()[face])
          .starting_at(tile_column * TransmittanceMap::kTileCells, tile_row * TransmittanceMap::kTileCells);
  if (!march->march(map, rays)) return nullptr;
  map.ledger().texels_built += kTileRays;

  LazyTable<float>::Block tile = map.tiles().new_block();
  const int texel_floats = map.settings().texel_floats();
  float texel_vectors[(2 * kMaxCoefficients + 4) * kLanes];
  for (int packet = 0; packet < kPackets; ++packet) {
    encoding_of(map.settings()).encode(map.settings(), march->profile(packet), texel_vectors);
    for (int lane = 0; lane < kLanes; ++lane) {
      const int ray = packet * kLanes + lane;
      float* texel = tile.get() + (row_of_ray(ray) * kTileSide + column_of_ray(ray)) * texel_floats;
      for (int i = 0; i < texel_floats; ++i) texel[i] = texel_vectors[i * kLanes + lane];
    }
  }
  return tile;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
