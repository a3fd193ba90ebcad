#include "scan/conductivity.h"

namespace sfumato::diffusion {

namespace {

// Lengths are in voxels, so that a scan of any scale behaves alike.
constexpr double kUsualBlur = 0.8;
constexpr double kUsualAbsorption = 0.012;
constexpr double kHazeOverAbsorption = 0.01;
constexpr double kGreatestAbsorption = 1e4;  // No light gets past one voxel of this.

float falloff(float x) { return x < 2.4F ? std::exp(-x * x * x * x) : 0; }

Int3 middle_of(const DiffusionSource& source) { return nearest_voxel(source.path[source.path.size() / 2]); }

Coefficients coefficients_of(const ScanLayout& layout, const DiffusionMedium& medium) {
  const double unit = mean_spacing(layout);
  const auto per_voxel = [&](std::optional<double> given, double usual) {
    return static_cast<float>(given ? std::min(*given * unit * unit, kGreatestAbsorption) : usual);
  };
  Coefficients result;
  for (int axis = 0; axis < 3; ++axis) {
    if (layout.size[axis] > 1)
      result.face_weights[axis] = static_cast<float>(std::pow(unit / layout.spacing()[axis], 2));
  }
  if (medium.albedo) {
    result.by_resistance = static_cast<float>((1 - *medium.albedo) / 3);
  } else {
    result.by_complement = per_voxel(medium.absorption, kUsualAbsorption);
  }
  result.haze = per_voxel(medium.haze, kHazeOverAbsorption * std::min<double>(result.by_complement, kUsualAbsorption));
  return result;
}

}  // namespace

Int3 nearest_voxel(Vec3 point) { return floor_to_int(point + Vec3::all(0.5)); }

Conductivity::Conductivity(const Scan& scan, const DiffusionMedium& medium, const std::vector<DiffusionSource>& seeds)
    : medium_(medium),
      unit_length_(mean_spacing(scan.layout())),
      values_(scan, medium.blur.value_or(kUsualBlur * unit_length_)),
      coefficients_(coefficients_of(scan.layout(), medium)) {
  for (int axis = 0; axis < 3; ++axis) per_two_voxels_[axis] = static_cast<float>(0.5 / scan.layout().spacing()[axis]);
  if (seeds.empty()) return;
  fit_blur(middle_of(seeds.front()));
  const double contrast = std::abs(first_.contrast);
  if (medium.mapping == Mapping::kSeeds) fit_bands(seeds);
  softness_ = static_cast<float>(medium.width.value_or(std::min(0.03 * contrast, 0.25 * (medium.high - medium.low))));
  double step = std::max(0.06 * contrast, 3 * first_.noise);
  if (medium.mapping == Mapping::kTransferGradient) {
    step = 0.1 * std::max(std::ranges::max(medium.transfer.points, {}, &Transfer::Point::opacity).opacity, 1e-6);
  }
  sensitivity_ = static_cast<float>(medium.sensitivity.value_or(step / unit_length_));
}

// A noisy scan is blurred more, until its structure stands clear. A range over clean values, such as labels, needs
// none.
void Conductivity::fit_blur(Int3 seed) {
  first_ = survey_seed(values_, seed);
  if (medium_.blur) return;
  if (medium_.mapping == Mapping::kRange) {
    if (first_.noise == 0) values_ = BlurredScan(scan(), 0);
    return;
  }
  for (const double blur : {1.1, 1.5}) {
    if (std::abs(first_.contrast) >= 10 * first_.noise) return;
    values_ = BlurredScan(scan(), blur * unit_length_);
    first_ = survey_seed(values_, seed);
  }
}

// A seed in values that already conduct adds no band, so painting more of a structure leaves its medium as it is.
void Conductivity::fit_bands(const std::vector<DiffusionSource>& seeds) {
  const auto conducts = [&](double value) { return of_value(static_cast<float>(value)) > 0.9F; };
  for (const DiffusionSource& seed : seeds) {
    if (conducts(values_.at(middle_of(seed)))) continue;
    const SeedSurvey survey = bands_.empty() ? first_ : survey_seed(values_, middle_of(seed));
    if (conducts(survey.value)) continue;
    const double width = medium_.width ? *medium_.width / std::abs(survey.contrast) : fitted_width(values_, survey);
    bands_.push_back({survey, static_cast<float>(std::max(width, 1e-9))});
  }
}

float Conductivity::of_value(float value) const {
  switch (medium_.mapping) {
    case Mapping::kSeeds: {
      float nearest = 1e9F;
      for (const Band& band : bands_) nearest = std::min(nearest, band.survey.depth_of(value) / band.width);
      return falloff(nearest);
    }
    case Mapping::kRange: {
      const float beyond = std::max(static_cast<float>(medium_.low) - value, value - static_cast<float>(medium_.high));
      return beyond <= 0 ? 1 : falloff(beyond / softness_);
    }
    case Mapping::kTransfer:
    case Mapping::kTransferGradient:
      return static_cast<float>(medium_.transfer.at(value).opacity);
    case Mapping::kGradient:
      break;
  }
  return value;
}

// `value_at` gives `of_value` at a step from the voxel.
template <class ValueAt>
float Conductivity::mapped(const ValueAt& value_at) const {
  float beta = value_at(Int3{});
  if (medium_.mapping == Mapping::kGradient || medium_.mapping == Mapping::kTransferGradient) {
    Vec3f gradient;
    for (int face = 0; face < 6; face += 2)
      gradient[face / 2] = value_at(kFaceSteps[face + 1]) - value_at(kFaceSteps[face]);
    gradient = gradient * per_two_voxels_ / std::max(sensitivity_, 1e-30F);
    const float squared = dot(gradient, gradient);
    beta = medium_.flux == EdgeFlux::kExponential ? std::exp(-squared) : 1 / (1 + squared);
  }
  return medium_.complement ? 1 - beta : beta;
}

void Conductivity::fill(Int3 brick, Resistance* cells) const {
  const int border = medium_.mapping == Mapping::kGradient || medium_.mapping == Mapping::kTransferGradient ? 1 : 0;
  const int edge = kBrickEdge + 2 * border;
  const Int3 origin = brick * kBrickEdge;
  std::vector<float> values = values_.cube(origin - Int3::all(border), edge);
  for (float& value : values) value = of_value(value);
  for_each_place({}, Int3::all(kBrickEdge - 1), [&](Int3 place) {
    const auto value_at = [&](Int3 step) {
      return values[dot(place + step + Int3::all(border), {1, edge, edge * edge})];
    };
    *cells++ = is_within(origin + place, scan().size()) ? encode_beta(mapped(value_at)) : kWall;
  });
}

float Conductivity::beta(Int3 voxel) const {
  if (!is_within(voxel, scan().size())) return 0;
  return mapped([&](Int3 step) { return of_value(values_.at(voxel + step)); });
}

int Conductivity::edge_layers() const {
  if (medium_.complement) return 0;
  return medium_.mapping == Mapping::kSeeds ? 3 : medium_.mapping == Mapping::kRange ? 1 : 0;
}

float Conductivity::depth(Int3 voxel) const {
  float least = 1e9F;
  for (const Band& band : bands_) least = std::min(least, band.survey.depth_of(values_.at(voxel)));
  return least;
}

// The edge is half way up the wall. A wall too thin to reach its full height is measured where it stands.
float Conductivity::share_inside(Int3 voxel) const {
  if (medium_.mapping == Mapping::kRange) {
    const double value = scan().at(voxel);
    return value >= medium_.low && value <= medium_.high ? 1 : 0;
  }
  float height = 0.4F;
  for (const Int3 step : kFaceSteps) height = std::max(height, depth(voxel + step * 2));
  return std::clamp(1 - depth(voxel) / std::min(height, 1.0F), 0.0F, 1.0F);
}

}  // namespace sfumato::diffusion
