// The inner loops for scans.

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/scan/scan_sampler.cc"
#include <hwy/foreach_target.h>

#include "render/scan/scan_sampler-inl.h"
#include "render/scan/scan_step-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kChannels = ScanBrick::kChannels;

HWY_INLINE unsigned ends_of(unsigned steps) { return steps | steps << 1; }

}  // namespace

void ScanSampler::start(const ViewTile& tile, const LitScan& scan, Interval depths) {
  tile_ = &tile;
  scan_ = &scan;
  table_ = &scan.classified->table;
  voxel_from_world_ = AffineF(scan.voxel_from_world);
  light_.start(scan, tile.lighting());
  const RayBounds rays = tile.request->rays.bounds(tile.request->columns, tile.request->rows);
  faces_.clear();
  for (const ScanFace& face : scan.terms.faces) {
    const auto reaches = [&](const Box& box) {
      return face.plane.height(box.centre()) + dot(box.size(), abs(face.plane.normal)) / 2 > 0;
    };
    if (reaches(rays.at(depths.near)) || reaches(rays.at(depths.far))) faces_.push_back(face);
  }
}

// A scan that was cropped from the leader shares its planes.
bool ScanSampler::follow(const Affine& leader_from_world) {
  const Affine& own = scan_->voxel_from_world;
  for (int axis = 0; axis < 3; ++axis) {
    const double shift = own.offset[axis] - leader_from_world.offset[axis];
    const bool parallel = length(own.rows[axis] - leader_from_world.rows[axis]) <= 1e-9 * length(own.rows[axis]);
    if (!parallel || std::abs(shift - std::round(shift)) > 1e-4 || std::abs(shift) > kMaxScanSide) return false;
    voxel_from_leader_[axis] = static_cast<int>(std::lround(shift));
  }
  return true;
}

bool ScanSampler::fill_windows(const Beam& beam, const RunPlanes& planes) {
  const int axis = beam.axis();
  const double first_plane = planes.first - planes.spacing / 2;
  taps_ = {};
  occupied_steps_ = 0;
  first_parity_ = static_cast<int>(std::floor(planes.first / planes.spacing)) & 1;
  windowed_ = false;
  CodeRange before{};
  for (int end = 0, start = 0; end <= planes.count; ++end) {
    Footprint& footprint = footprints_[end];
    const double plane = first_plane + end * planes.spacing;
    if (!beam.find_footprint(plane, footprint, taps_, ScanWindow::transposes(axis))) return true;
    const Scan& scan = *scan_->volume.scan;
    places_[end] = ScanWindow(axis, plane, footprint, voxel_from_leader_, scan.size());
    window_starts_[end] = start;
    light_windows_[end].reset(roots_ + start * kChannels, scan_->has_factors() ? factors_ + start : nullptr);
    const CodeRange range = fill_code_window(scan, places_[end], codes_ + start);
    start += footprint.size[0] * footprint.size[1];
    if (end > 0 && !table_->is_clear(std::min(before.least, range.least), std::max(before.greatest, range.greatest))) {
      occupied_steps_ |= 1U << (end - 1);
    }
    before = range;
  }
  windowed_ = true;
  return occupied_steps_ != 0;
}

HWY_INLINE Span ScanSampler::inside(int packet, const Run& run) const {
  return behind_faces(faces_, tile_->packets[packet].rays, {run.bounds[0], run.bounds[run.count]});
}

// Each stage runs over all the steps before the next, so that their lookups overlap.
struct ScanSampler::Kernel {
  ScanSampler& sampler;
  const Beam& beam;
  int packet;
  Run& steps;

  template <int kWide, int kHigh>
  HWY_INLINE void run() const {
    const TransferTable& table = *sampler.table_;
    StepEnd ends[kEnds];
    for (unsigned left = ends_of(sampler.occupied_steps_); left != 0; left &= left - 1) {
      const int end = std::countr_zero(left);
      const Taps<kWide, kHigh, 1> taps(beam, sampler.footprints_[end], sampler.codes_ + sampler.window_starts_[end],
                                       packet);
      ends[end].look_up_extinction(table, taps.channel(0), (end ^ sampler.first_parity_) & 1);
    }
    unsigned shown = 0;
    const Mask live = steps.bounds[0] < steps.bounds[steps.count];
    for (unsigned left = sampler.occupied_steps_; left != 0; left &= left - 1) {
      const int step = std::countr_zero(left);
      shown |= static_cast<unsigned>(any(hn::And(live, differ(ends[step], ends[step + 1])))) << step;
    }
    if (shown == 0) return;
    if (!sampler.scan_->needs_bricks()) return add_steps<false>(ends, shown, nullptr);

    ScanLight lights[kEnds];
    for (unsigned left = ends_of(shown); left != 0; left &= left - 1) {
      const int end = std::countr_zero(left);
      const Footprint& footprint = sampler.footprints_[end];
      ScanLightWindow& window = sampler.light_windows_[end];
      const int first[2] = {static_cast<int>(footprint.packet_first[0][packet]) - footprint.first[0],
                            static_cast<int>(footprint.packet_first[1][packet]) - footprint.first[1]};
      sampler.light_.fill(sampler.places_[end], first, {kWide, kHigh}, window);
      const Taps<kWide, kHigh, kChannels> taps(beam, footprint, window.roots, packet);
      lights[end] = {{taps.channel(0), taps.channel(1), taps.channel(2)}, taps.channel(3), splat(1)};
      if (window.factors != nullptr) {
        lights[end].factor = Taps<kWide, kHigh, 1>(beam, footprint, window.factors, packet).channel(0);
      }
    }
    add_steps<true>(ends, shown, lights);
  }

  template <bool kLit>
  HWY_NOINLINE void add_steps(StepEnd* ends, unsigned shown, const ScanLight* lights) const {
    const TransferTable& table = *sampler.table_;
    for (unsigned left = ends_of(shown); left != 0; left &= left - 1) {
      ends[std::countr_zero(left)].look_up_colour<kLit>(table);
    }
    const Span inside = sampler.inside(packet, steps);
    const Float speed = sampler.tile_->packets[packet].speed;
    const Span whole_run{beam.t(packet, sampler.footprints_[0].along),
                         beam.t(packet, sampler.footprints_[steps.count].along)};
    const Float whole = whole_run.length() * splat(1 / static_cast<float>(steps.count));
    const Mask cut =
        hn::And(inside.near < inside.far, inside.length() < hn::NegMulAdd(whole, splat(0.02F), whole_run.length()));
    const bool any_cut = any(cut);
    for (unsigned left = shown; left != 0; left &= left - 1) {
      const int step = std::countr_zero(left);
      const Span depths = inside.within({steps.bounds[step], steps.bounds[step + 1]});
      const Float length = depths.length() * speed;
      if (!any_cut || !any(hn::And(length > zero(), depths.length() < whole * splat(0.98F)))) {
        add_step<kLit>(step, ends[step], ends[step + 1], {zero(), splat(1)}, length, lights);
        continue;
      }
      // A solid or a face cuts the step short, so its ends are not those on the planes.
      const Float start = hn::MulAdd(whole, splat(step), whole_run.near);
      const Span part{saturate((depths.near - start) / whole), saturate((depths.far - start) / whole)};
      StepEnd cut_ends[2];
      for (int i = 0; i < 2; ++i) {
        cut_ends[i].look_up_extinction(table, lerp(ends[step].code, ends[step + 1].code, i == 0 ? part.near : part.far),
                                       (step + i + sampler.first_parity_) & 1);
        cut_ends[i].look_up_colour<kLit>(table);
      }
      add_step<kLit>(step, cut_ends[0], cut_ends[1], part, length, lights);
    }
  }

  template <bool kLit>
  HWY_INLINE void add_step(int step, const StepEnd& front, const StepEnd& back, const Span& part, Float length,
                           const ScanLight* lights) const {
    const ScanStep taken(*sampler.table_, front, back, length);
    if constexpr (kLit) {
      taken.add_lit(steps, step, between(lights[step], lights[step + 1], lerp(part.near, part.far, taken.seen())));
    } else {
      taken.add_unlit(steps, step);
    }
  }
};

void ScanSampler::sample_planes(const Beam& beam, const RunPlanes& /*planes*/, int packet, Run& run) {
  if (!windowed_ || !with_taps(taps_, packet, Kernel{*this, beam, packet, run})) sample_steps(packet, run);
}

void ScanSampler::sample_steps(int packet, Run& run) {
  const Span span = inside(packet, run);
  if (!any(span.near < span.far)) return;
  const ViewPacket& rays = tile_->packets[packet];
  const RayPacket in_voxels{transform_point(voxel_from_world_, rays.rays.origin),
                            transform_vector(voxel_from_world_, rays.rays.direction)};
  StepEnd ends[kEnds];
  Float depths[kEnds];
  for (int end = 0; end <= run.count; ++end) {
    depths[end] = hn::IfThenElseZero(span.near < span.far, clamp(run.bounds[end], span.near, span.far));
    ends[end].look_up_extinction(*table_, codes_at(*scan_->volume.scan, in_voxels.at(depths[end])), end & 1);
  }
  int coloured = -1;
  for (int step = 0; step < run.count; ++step) {
    const Float length = (depths[step + 1] - depths[step]) * rays.speed;
    const Mask shown = hn::And(length > zero(), differ(ends[step], ends[step + 1]));
    if (!any(shown)) continue;
    for (int end = std::max(step, coloured + 1); end <= step + 1; ++end) ends[end].look_up_colour<true>(*table_);
    coloured = step + 1;
    const ScanStep taken(*table_, ends[step], ends[step + 1], length);
    if (scan_->needs_bricks()) {
      taken.add_lit(run, step, light_.at(in_voxels.at(lerp(depths[step], depths[step + 1], taken.seen())), shown));
    } else {
      taken.add_unlit(run, step);
    }
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
