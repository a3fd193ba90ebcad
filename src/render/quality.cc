#include "render/quality.h"

#include <algorithm>
#include <bit>

namespace sfumato {
namespace {

constexpr double kMegabyte = 1 << 20;
constexpr int kMaxRefinement = 8;

struct Grade {
  // A lattice is refined until a cell of typical density is this thin, and the field this many cells long...
  double cell_optical_depth;
  double least_cells_along;
  double most_lattice_points;  // ...unless it would have more points than this.
  int knots;
  double texels_per_voxel;
  double light_step_optical_depth;
  int shadow_map_texels_across;
  double shadow_map_texels;  // For all lights together.
  double cache_megabytes;    // And kCacheBytesPerVoxel more.
  ViewPlan view;
};

constexpr double kCacheBytesPerVoxel = 6;

constexpr Grade kDraft{4, 24, 1e6, 6, 1, 4, 512, 2e6, 120, {1, 8e-3F, FogSpacing::kProjective, 4, 16, 6}};
constexpr Grade kPreview{0.7, 80, 6e6, 8, 2, 0.4, 1024, 8e6, 120, {1, 4e-3F, FogSpacing::kProjective, 6, 40, 12}};
constexpr Grade kFinal{0.3, 160, 3e7, 8, 3, 0.2, 2048, 2e7, 768, {1, 2e-4F, FogSpacing::kProjective, 12, 96, 24}};

constexpr SmoothPlan kSmoothDraft{30'000, 3, 1e-2F, 2};
constexpr SmoothPlan kSmoothPreview{110'000, 4, 3e-3F, 4};
constexpr SmoothPlan kSmoothFinal{450'000, 5, 1e-3F, 8};

struct ScanGrade {
  double plane_spacing;
  int levels_per_piece;
  double most_shadow_cells;
  int knots;
  double texels_per_cell;
};

constexpr ScanGrade kScanDraft{1, 32, 3e5, 4, 1};
constexpr ScanGrade kScanPreview{1, 64, 1.25e6, 5, 1};
constexpr ScanGrade kScanFinal{0.5, 256, 1e7, 8, 1};

void plan_scans(const Stage& stage, Quality quality, Plan& plan) {
  const ScanGrade& grade = quality == Quality::kDraft     ? kScanDraft
                           : quality == Quality::kPreview ? kScanPreview
                                                          : kScanFinal;
  const std::optional<double>& samples = stage.march.samples_per_voxel;
  plan.view.scan_plane_spacing = samples ? std::exp2(-std::ceil(std::log2(*samples))) : grade.plane_spacing;
  const ShadowSettings& shadows = stage.shadows;
  MapSettings map;
  map.encoding = shadows.encoding.value_or(ShadowEncoding::kKnots);
  map.coefficients =
      shadows.coefficients.value_or(map.encoding == ShadowEncoding::kCosine ? 2 * grade.knots : grade.knots);
  map.density_weight = shadows.density_weight.value_or(3);
  map.range_optical_depth = shadows.threshold ? -std::log(*shadows.threshold) : 9;
  map.step_optical_depth = kInfinity;  // The proxy is smooth, and its cells are never very thick.
  map.texels_per_voxel = grade.texels_per_cell;
  map.texels_across = shadows.resolution.value_or(0);
  plan.light.scans = {grade.levels_per_piece, grade.most_shadow_cells, map};
}

int choose_refinement(const Field& field, double voxel_optical_depth, const Grade& grade, const MarchSettings& march) {
  const Field::Summary& summary = field.summary();
  const double wanted = march.samples_per_voxel.value_or(std::max(
      voxel_optical_depth / grade.cell_optical_depth, grade.least_cells_along / greatest(summary.bounds.size())));
  const auto affordable = [&](int refinement) {
    return march.samples_per_voxel ||
           static_cast<double>(summary.occupied_voxels) * std::pow(refinement, 3) <= grade.most_lattice_points;
  };
  int refinement = 1;
  while (refinement < std::min<double>(wanted, kMaxRefinement) && affordable(2 * refinement)) refinement *= 2;
  return refinement;
}

// Two significant bits: the frames of a shot then mostly come to the same choices, and it does not flicker.
double roughly(double value) { return std::exp2(std::round(2 * std::log2(value)) / 2); }

LightPlan::ForMedium plan_medium(const Stage& stage, const Medium& medium, const Grade& grade) {
  const Field& field = *medium.density;
  const double voxel_optical_depth =
      reference_extinction(medium.material) * roughly(field.summary().typical) * medium.world_from_index.mean_scale();
  const ShadowSettings& shadows = stage.shadows;
  MapSettings map;
  map.encoding = shadows.encoding.value_or(ShadowEncoding::kKnots);
  const bool cosine = map.encoding == ShadowEncoding::kCosine;
  map.coefficients = shadows.coefficients.value_or(cosine ? 2 * grade.knots : grade.knots);
  map.density_weight = shadows.density_weight.value_or(3);
  map.range_optical_depth = shadows.threshold ? -std::log(*shadows.threshold) : cosine ? 9 : 60;
  map.step_optical_depth = grade.light_step_optical_depth;
  // The thicker a voxel is, the finer the detail in its shadow.
  const double detail = std::min(std::exp2(std::ceil(std::log2(voxel_optical_depth / grade.cell_optical_depth))), 4.0);
  // The voxels of a large grid are about as small as pixels, and need fewer texels.
  const double size = static_cast<double>(field.summary().occupied_voxels) / grade.most_lattice_points;
  map.texels_per_voxel = size > 0.5 ? 1 : size > 0.125 ? 1.5 : std::max(grade.texels_per_voxel, detail);
  map.texels_across = shadows.resolution.value_or(0);
  return {choose_refinement(field, voxel_optical_depth, grade, stage.march), map};
}

int plan_emitter(const Stage& stage, const Emitter& emitter, const LightPlan& plan, const Grade& grade) {
  // On the lattice of its smoke, a flame is marched in the same windows.
  for (std::size_t i = 0; i < stage.media.size(); ++i) {
    if (stage.media[i].world_from_index == emitter.world_from_index) return plan.media[i].refinement;
  }
  return choose_refinement(*emitter.field, 0, grade, stage.march);
}

ViewPlan plan_view(const MarchSettings& march, const Grade& grade) {
  ViewPlan view = grade.view;
  view.spacing = march.spacing;
  if (march.samples_per_voxel && *march.samples_per_voxel < 1) {
    view.plane_stride =
        static_cast<int>(std::bit_floor(static_cast<unsigned>(std::min(1 / *march.samples_per_voxel, 8.0))));
  }
  view.fog_samples_per_ray = march.samples_per_ray.value_or(0);
  return view;
}

}  // namespace

Plan make_plan(const Stage& stage, Quality quality) {
  const Grade& grade = quality == Quality::kDraft ? kDraft : quality == Quality::kPreview ? kPreview : kFinal;
  Plan plan{.view = plan_view(stage.march, grade)};
  // A flame may be far brighter than white, and show through what would hide anything else.
  if (!stage.emitters.empty()) plan.view.cutoff /= 10;
  plan.light.keep_fine_light = quality != Quality::kDraft;
  plan.light.smooth = quality == Quality::kDraft     ? kSmoothDraft
                      : quality == Quality::kPreview ? kSmoothPreview
                                                     : kSmoothFinal;
  plan_scans(stage, quality, plan);
  double voxels = 0;
  for (const Medium& medium : stage.media) {
    plan.light.media.push_back(plan_medium(stage, medium, grade));
    voxels += static_cast<double>(medium.density->summary().occupied_voxels);
  }
  // A scan's bricks are a third the size of a medium's, and only those that show are made.
  for (const ScanVolume& scan : stage.scans) voxels += static_cast<double>(scan.scan->layout().voxel_count()) / 3;
  for (const Emitter& emitter : stage.emitters) {
    plan.light.emitter_refinements.push_back(plan_emitter(stage, emitter, plan.light, grade));
  }

  double cache_bytes = grade.cache_megabytes * kMegabyte + kCacheBytesPerVoxel * voxels;
  double shadow_texels = grade.shadow_map_texels;
  if (stage.shadows.memory_mb) {
    const double budget = *stage.shadows.memory_mb * kMegabyte;
    shadow_texels = budget / 3 / sizeof(float);
    cache_bytes = stage.solids.empty() ? budget : budget * 2 / 3;
  }
  plan.cache_bytes = static_cast<std::int64_t>(cache_bytes);
  // A resolution that is asked for may exceed the quality's allowance, but never a budget that is stated.
  if (stage.shadows.resolution && !stage.shadows.memory_mb) shadow_texels = 256 * kMegabyte;
  const double allowed = std::sqrt(shadow_texels / static_cast<double>(std::max<std::size_t>(stage.lights.size(), 1)));
  plan.light.shadow_map_texels_across = std::max(
      4, std::min(stage.shadows.resolution.value_or(grade.shadow_map_texels_across), static_cast<int>(allowed)));
  return plan;
}

}  // namespace sfumato
