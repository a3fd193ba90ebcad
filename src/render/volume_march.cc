// Marches a tile through its volumes, front to back. Where several overlap, the one with the finest lattice leads: the
// rays step from one of its planes to the next, and the others are sampled at those steps.

#include <algorithm>
#include <bit>
#include <memory>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/volume_march.cc"
#include <hwy/foreach_target.h>

#include "render/scan/scan_sampler-inl.h"
#include "render/surface/sheets-inl.h"
#include "render/volume_sampler-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// Rays are oblique where a step from plane to plane is longer than this.
constexpr double kLongestStepCells = 1.3;

constexpr double kFewPlanes = 64;  // It is not worth asking whether all of so few are needed.

// Samplers are large, so a thread keeps its own from tile to tile.
template <class Kind>
class SamplerPool {
 public:
  void release_all() { taken_ = 0; }
  Kind& take() {
    if (taken_ == samplers_.size()) samplers_.push_back(std::make_unique<Kind>());
    return *samplers_[taken_++];
  }

 private:
  std::vector<std::unique_ptr<Kind>> samplers_;
  std::size_t taken_ = 0;
};

class VolumeMarch {
 public:
  void march(ViewTile& tile, const std::vector<VolumeStretch>& stretches) {
    tile_ = &tile;
    aimed_at_ = nullptr;
    grey_ = std::ranges::all_of(stretches, [](const VolumeStretch& stretch) {
      return stretch.volume == nullptr || is_uniform(stretch.volume->material.extinction());
    });
    live_.clear();
    for (int packet = 0; packet < kPackets; ++packet) live_.push_back(packet);
    cuts_.clear();
    for (const VolumeStretch& stretch : stretches) cuts_.insert(cuts_.end(), {stretch.depths.near, stretch.depths.far});
    std::ranges::sort(cuts_);
    for (std::size_t i = 1; i < cuts_.size() && !live_.empty(); ++i) {
      segment_ = {cuts_[i - 1], cuts_[i]};
      if (!segment_.empty() && choose_volumes(stretches)) march_segment();
    }
  }

 private:
  bool choose_volumes(const std::vector<VolumeStretch>& stretches) {
    active_.clear();
    volume_samplers_.release_all();
    scan_samplers_.release_all();
    for (const VolumeStretch& stretch : stretches) {
      if (stretch.depths.within(segment_).empty()) continue;
      if (stretch.volume != nullptr) {
        VolumeSampler& sampler = volume_samplers_.take();
        sampler.start(*tile_, *stretch.volume);
        active_.push_back({&sampler, &stretch});
      } else {
        ScanSampler& sampler = scan_samplers_.take();
        sampler.start(*tile_, *stretch.scan, segment_);
        active_.push_back({&sampler, &stretch});
      }
    }
    return !active_.empty();
  }

  void march_segment() {
    const auto step_size = [](const Active& active) {
      return active.sampler->pace().cell_size * active.sampler->pace().spacing;
    };
    const Pace leader = std::ranges::min_element(active_, {}, step_size)->sampler->pace();
    const TileRequest& request = *tile_->request;
    const Pencil rays = request.rays.transformed(*leader.lattice_from_world);
    const RayBounds bounds = rays.bounds(request.columns, request.rows);
    const int axis = main_axis(bounds.directions.centre());
    const double least_along = std::max(bounds.directions.low[axis], -bounds.directions.high[axis]);
    const double longest = length(max(abs(bounds.directions.low), abs(bounds.directions.high)));
    if (least_along < kLeastAlongAxis * longest) {
      march_by_depth(leader, longest);
      return;
    }
    if (aimed_at_ != leader.lattice_from_world) {
      beam_.aim(TileRays(rays, request.columns, request.rows), axis, rays.first.origin[axis]);
      for (int packet = 0; packet < kPackets; ++packet) {
        if (!std::ranges::binary_search(live_, packet)) beam_.retire(packet);
      }
      aimed_at_ = leader.lattice_from_world;
    }
    for (Active& active : active_) active.on_planes = active.sampler->follow(*leader.lattice_from_world);
    Box reach = bounds.at(segment_.near);
    reach.include(bounds.at(segment_.far));
    // The rays of a tile may cross a far or small volume at very different depths, but they do so in the same planes.
    if (reach.size()[axis] > kFewPlanes) {
      const Box occupied = active_bounds(leader);
      reach = {max(reach.low, occupied.low), min(reach.high, occupied.high)};
      if (reach.low[axis] > reach.high[axis]) return;
    }
    const double spacing = longest > kLongestStepCells * least_along ? leader.oblique_spacing : leader.spacing;
    if (bounds.directions.low[axis] > 0) {
      march_by_planes(reach.low[axis], reach.high[axis], spacing, leader.phase);
    } else {
      march_by_planes(reach.high[axis], reach.low[axis], -spacing, leader.phase);
    }
  }

  // In the leader's lattice, with room for the first and last step.
  [[nodiscard]] Box active_bounds(const Pace& leader) const {
    Box all;
    for (const Active& active : active_) {
      const LitVolume* volume = active.stretch->volume;
      const Affine world_from_index = volume != nullptr ? volume->lattice.index_from_world().inverse()
                                                        : active.stretch->scan->volume.world_from_voxel;
      const Box own =
          volume != nullptr ? volume->lattice.field().summary().bounds : active.stretch->scan->volume.scan->bounds();
      all.include((*leader.lattice_from_world * world_from_index).box(own));
    }
    const Vec3 margin = Vec3::all(2 * leader.spacing);
    return {all.low - margin, all.high + margin};
  }

  // A run ends at a multiple of kRunSteps, as a layer of bricks does.
  void march_by_planes(double from, double to, double spacing, double phase) {
    const int last = static_cast<int>(std::round(to / spacing - phase));
    int next = static_cast<int>(std::round(from / spacing - phase));
    while (next <= last && !live_.empty()) {
      const RunPlanes planes{(next + phase) * spacing, spacing, std::min(next | (kRunSteps - 1), last) - next + 1};
      next += planes.count;
      bool occupied = false;
      for (Active& active : active_) {
        active.occupied = !active.on_planes || active.sampler->fill_windows(beam_, planes);
        occupied |= active.occupied;
      }
      if (!occupied) continue;
      const float start = beam_.along(planes.first - spacing / 2);
      std::size_t kept = 0;
      for (const int packet : live_) {
        set_steps(packet, beam_.t(packet, start), beam_.t_per_plane(packet) * splat(spacing), planes.count);
        if (sample_and_composite(packet, planes)) live_[kept++] = packet;
      }
      live_.resize(kept);
    }
  }

  // For rays that fan out too widely to share an axis, as in a tiny picture with a wide lens.
  // Each steps at its own pace, from where it enters the volumes.
  void march_by_depth(const Pace& leader, double greatest_speed) {
    const Box box = active_bounds(leader);
    const Affine box_from_lattice = (Affine::translation(box.low) * Affine::scaling(box.size())).inverse();
    const AffineF box_from_world(box_from_lattice * *leader.lattice_from_world);
    const AffineF lattice_from_world(*leader.lattice_from_world);
    const double most_cells = std::min(length(box.size()), segment_.length() * greatest_speed);
    const int most_runs = static_cast<int>(most_cells / leader.oblique_spacing / kRunSteps) + 1;
    std::erase_if(live_, [&](int packet) HWY_ATTR {
      const RayPacket& rays = tile_->packets[packet].rays;
      const Span inside = cross_box(box_from_world, rays).within({splat(segment_.near), splat(segment_.far)});
      const Float3 direction = transform_vector(lattice_from_world, rays.direction);
      const Float step = splat(leader.oblique_spacing) * reciprocal_sqrt(dot(direction, direction));
      for (int run = 0; run < most_runs; ++run) {
        const Float start = hn::MulAdd(step, splat(run * kRunSteps), inside.near);
        if (!any(start < inside.far)) break;
        set_steps(packet, start, step, kRunSteps);
        if (!sample_and_composite(packet, {})) return true;
      }
      return false;
    });
  }

  HWY_INLINE void set_steps(int packet, Float start, Float step, int count) {
    const Float far = hn::Min(tile_->packets[packet].far, splat(segment_.far));
    const Float near = hn::Min(splat(segment_.near), far);
    run_.count = count;
    run_.filled = 0;
#pragma GCC unroll 9
    for (int i = 0; i <= kRunSteps; ++i) run_.bounds[i] = clamp(hn::MulAdd(step, splat(i), start), near, far);
  }

  // False once all of the packet's rays have ended.
  HWY_INLINE bool sample_and_composite(int index, const RunPlanes& planes) {
    for (const Active& active : active_) {
      if (!active.occupied) continue;
      if (active.on_planes) {
        active.sampler->sample_planes(beam_, planes, index, run_);
      } else {
        active.sampler->sample_steps(index, run_);
      }
    }
    ViewPacket& packet = tile_->packets[index];
    const Float end = run_.bounds[run_.count];
    if (run_.filled != 0) {
      tile_->result->view_samples += std::popcount(run_.filled) * hn::CountTrue(kFloats, run_.bounds[0] < end);
      if (!packet.sheets.empty()) pass_sheets_before(*tile_, index, run_.bounds[0]);
      if (!tile_->fogs.empty() || tile_->request->record_pieces || any(packet.next_sheet < end)) {
        composite_in_full(index);
      } else if (grey_) {
        composite_grey(packet);
      } else {
        composite_coloured(packet);
      }
      const Mask clear = greatest(packet.transmittance) >= splat(tile_->view->plan.cutoff);
      if (tile_->request->record_pieces) record_cutoff(index, clear, end);
      packet.transmittance = only_where(clear, packet.transmittance);
      packet.far = hn::IfThenElse(clear, packet.far, end);
    }
    if (any(packet.far > end)) return true;
    beam_.retire(index);
    return false;
  }

  HWY_INLINE void composite_grey(ViewPacket& packet) const {
    Float3 radiance = packet.radiance;
    Float transmittance = packet.transmittance.x;
    for (unsigned left = run_.filled; left != 0; left &= left - 1) {
      const int step = std::countr_zero(left);
      const Passage passage = pass_through(run_.optical_depth[step].x);
      radiance = mul_add(run_.radiance[step], transmittance * passage.mean, radiance);
      transmittance = transmittance * passage.through;
    }
    packet.radiance = radiance;
    packet.transmittance = thrice(transmittance);
  }

  // Dims a transmittance by an optical depth, and returns its mean along the way.
  static HWY_INLINE Float3 pass_step(const Float3& optical_depth, Float3& transmittance) {
    const Passage red = pass_through(optical_depth.x);
    const Passage green = pass_through(optical_depth.y);
    const Passage blue = pass_through(optical_depth.z);
    const Float3 mean = transmittance * Float3{red.mean, green.mean, blue.mean};
    transmittance = transmittance * Float3{red.through, green.through, blue.through};
    return mean;
  }

  HWY_INLINE void composite_coloured(ViewPacket& packet) const {
    Float3 radiance = packet.radiance;
    Float3 transmittance = packet.transmittance;
    for (unsigned left = run_.filled; left != 0; left &= left - 1) {
      const int step = std::countr_zero(left);
      radiance = mul_add(run_.radiance[step], pass_step(run_.optical_depth[step], transmittance), radiance);
    }
    packet.radiance = radiance;
    packet.transmittance = transmittance;
  }

  // The same, but among sheets and dimmed by fog, and leaving the records that fog and deep pictures need.
  void composite_in_full(int index) const {
    ViewPacket& packet = tile_->packets[index];
    const bool foggy = !tile_->fogs.empty();
    if (foggy) extend_profile(packet, run_.bounds[0]);
    Float3 integral = thrice(zero());
    for (int step = 0; step < run_.count; ++step) {
      Float from = run_.bounds[step];
      for_sheets_before(packet, run_.bounds[step + 1], [&](const Sheet& sheet, Mask lanes) HWY_ATTR {
        const Float to = hn::IfThenElse(lanes, hn::Max(sheet.depth, from), from);
        integral = integral + composite_part(index, step, {from, to});
        pass_sheet(*tile_, index, sheet, lanes);
        from = to;
      });
      integral = integral + composite_part(index, step, {from, run_.bounds[step + 1]});
    }
    if (!foggy) return;
    const Span depths{run_.bounds[0], run_.bounds[run_.count]};
    TransmittancePiece& piece = packet.profile.back();
    const Mask advanced = depths.near < depths.far;
    piece.mean = only_where(advanced, integral * reciprocal(nonzero(depths.length()))) +
                 only_where(hn::Not(advanced), packet.transmittance);
    extend_profile(packet, depths.far);
  }

  // Of one step. Returns the integral of the transmittance over those depths.
  HWY_INLINE Float3 composite_part(int index, int step, const Span& depths) const {
    ViewPacket& packet = tile_->packets[index];
    if ((run_.filled >> step & 1) == 0) return packet.transmittance * depths.length();
    const Float share = depths.length() * reciprocal(nonzero(run_.bounds[step + 1] - run_.bounds[step]));
    const Float3 optical_depth = run_.optical_depth[step] * share;
    const Float3 mean_transmittance = pass_step(optical_depth, packet.transmittance);
    Float3 seen = mean_transmittance;
    if (!tile_->fogs.empty()) {
      seen = seen * exp_negative(tile_->fog_optical_depth(packet, (depths.near + depths.far) * splat(0.5F)));
    }
    const Float3 added = run_.radiance[step] * seen * share;
    packet.radiance = packet.radiance + added;
    if (tile_->request->record_pieces) tile_->record(index, depths, added, mean(optical_depth * seen));
    return mean_transmittance * depths.length();
  }

  // The little light that a ray still passes when it is cut off is counted as stopped in its last step.
  void record_cutoff(int index, Mask clear, Float end) const {
    const ViewPacket& packet = tile_->packets[index];
    const Float3 left = packet.transmittance * exp_negative(tile_->fog_optical_depth(packet, end));
    tile_->record(index, {run_.bounds[0], end}, thrice(zero()), hn::IfThenZeroElse(clear, mean(left)));
  }

  struct Active {
    Sampler* sampler;
    const VolumeStretch* stretch;
    bool on_planes = false;  // It shares the leader's lattice.
    bool occupied = true;    // In the current run.
  };

  Beam beam_;
  Run run_;
  ViewTile* tile_;
  const Affine* aimed_at_;
  Interval segment_;  // Of depth, in which the same volumes are active.
  bool grey_;
  std::vector<double> cuts_;
  std::vector<int> live_;
  std::vector<Active> active_;
  SamplerPool<VolumeSampler> volume_samplers_;
  SamplerPool<ScanSampler> scan_samplers_;
};

}  // namespace

void march_volumes(ViewTile& tile, const std::vector<VolumeStretch>& stretches) {
  thread_local const auto march = std::make_unique<VolumeMarch>();
  march->march(tile, stretches);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
