#include "scan/presets.h"

#include <numeric>

namespace sfumato {

namespace {

constexpr std::size_t kFirstFittedPreset = 5;

constexpr Rgb kIvory{0.86, 0.78, 0.62};
constexpr Rgb kEnamel{0.92, 0.9, 0.84};
constexpr Rgb kMarrow{0.5, 0.2, 0.09};
constexpr Rgb kMuscle{0.42, 0.055, 0.035};
constexpr Rgb kBlood{0.55, 0.025, 0.02};
constexpr Rgb kSkin{0.72, 0.42, 0.29};

// Where the matter lies in a histogram whose unit is unknown.
struct Landmarks {
  explicit Landmarks(const ScanSurvey& survey) {
    floor = survey.quantile(0.001, survey.is_hounsfield() ? -1100 : -kInfinity);  // Not the scanner's padding.
    const double ceiling = survey.quantile(0.9995);
    edge = survey.split(floor, ceiling > floor ? ceiling : survey.greatest());
    top = survey.quantile(0.995, edge);
    if (!(top > floor)) {  // All is one value, which is then matter.
      floor = top - std::max(std::abs(top), 1.0);
      edge = std::midpoint(floor, top);
    }
    dense = survey.split(edge, top);
  }

  // From the floor at -1, through the edge at 0, to the top at 1.
  [[nodiscard]] double at(double t) const { return edge + t * (t < 0 ? edge - floor : top - edge); }

  double floor;  // The background.
  double edge;   // Between that and matter.
  double dense;  // Between light matter and dense.
  double top;    // The greatest, but for a few stray voxels.
};

// Voxels that are thicker than a rib's cortex mix it with the flesh round it.
double bone_dilution(const ScanSurvey& survey) {
  return std::clamp(1.3 - 0.15 * survey.layout().world_from_voxel.mean_scale(), 0.65, 1.0);
}

// A field fades away from its peaks, so each value is rarer than those below it. A material has a value of its own.
bool has_one_slope(const ScanSurvey& survey, const Landmarks& marks) {
  constexpr int kBands = 8;
  const auto band = [&](double i) {
    return survey.share(std::lerp(marks.floor, marks.top, i / kBands),
                        std::lerp(marks.floor, marks.top, (i + 1) / kBands));
  };
  for (int i = 1; i + 1 < kBands; ++i) {  // The last may hold all that was clipped.
    if (band(i) > band(i - 1)) return false;
  }
  return true;
}

Transfer hounsfield_preset(std::string_view name) {
  if (name == "bone") {
    return {{{130, kMarrow, 0}, {220, {0.72, 0.47, 0.27}, 0.35}, {400, kIvory, 0.85}, {1400, kEnamel, 0.95}}};
  }
  if (name == "soft-tissue") {
    return {{{-30, {0.6, 0.25, 0.1}, 0},
             {30, kMuscle, 0.45},
             {90, {0.55, 0.11, 0.06}, 0.6},
             {180, {0.75, 0.42, 0.24}, 0.7},
             {350, kIvory, 0.9},
             {1400, kEnamel, 0.95}}};
  }
  if (name == "skin") {
    return {{{-550, kSkin, 0},
             {-350, kSkin, 0.85},
             {-60, {0.78, 0.56, 0.26}, 0.9},
             {30, kMuscle, 0.9},
             {110, {0.55, 0.11, 0.06}, 0.9},
             {300, kIvory, 0.95}}};
  }
  if (name == "lung") {
    // The skin passes through the same values, but steeply.
    constexpr Rgb kBlue{0.3, 0.52, 0.85};
    constexpr Rgb kPink{0.9, 0.42, 0.34};
    return {{{-920, kBlue, 0},
             {-840, kBlue, 0.016},
             {-700, {0.65, 0.58, 0.7}, 0.04},
             {-520, kPink, 0.15},
             {-400, kPink, 0}},
            1,
            {{80, 1}, {240, 0}}};
  }
  return {{{110, {0.3, 0.01, 0.01}, 0},
           {180, kBlood, 0.45},
           {330, {0.75, 0.12, 0.05}, 0.8},
           {520, kIvory, 0.9},
           {1400, kEnamel, 0.95}}};
}

// Opacities are those of a two-hundredth of the scan, so that neither its unit nor its spacing matters.
Transfer fitted_preset(std::string_view name, const ScanSurvey& survey) {
  const Landmarks marks(survey);
  const double unit = survey.extent() / 200;
  if (name == "mr") {
    return {{{marks.at(-0.68), {0.5, 0.22, 0.14}, 0},
             {marks.at(-0.3), kSkin, 0.6},
             {marks.at(0.4), {0.8, 0.6, 0.46}, 0.9},
             {marks.top, kEnamel, 0.95}},
            unit};
  }
  if (name == "vessels") {
    return {{{marks.at(-0.5), {0.3, 0.01, 0.01}, 0},
             {marks.at(0), kBlood, 0.6},
             {marks.at(0.45), {0.8, 0.16, 0.06}, 0.9},
             {marks.top, {0.95, 0.7, 0.45}, 0.98}},
            unit};
  }
  if (name == "materials") {
    constexpr Rgb kUmber{0.3, 0.13, 0.05};
    constexpr Rgb kBronze{0.62, 0.36, 0.15};
    return {{{marks.at(-0.3), kUmber, 0},
             {marks.at(0), kUmber, 0.5},
             {std::lerp(marks.edge, marks.dense, 0.6), kBronze, 0.9},
             {std::lerp(marks.dense, marks.top, 0.3), kEnamel, 0.98}},
            unit};
  }
  return {{{marks.at(-0.4), {0.03, 0.12, 0.45}, 0},
           {marks.at(0), {0.05, 0.35, 0.6}, 0.06},
           {marks.at(0.35), {0.35, 0.65, 0.5}, 0.3},
           {marks.at(0.65), {0.9, 0.6, 0.15}, 0.7},
           {marks.top, {0.95, 0.85, 0.6}, 0.95}},
          unit};
}

}  // namespace

bool is_preset(std::string_view name) { return std::ranges::count(kPresetNames, name) > 0; }

bool is_fitted_preset(std::string_view name) {
  return std::ranges::count(std::span(kPresetNames).subspan(kFirstFittedPreset), name) > 0;
}

Transfer preset_transfer(std::string_view name, const ScanSurvey& survey) {
  if (is_fitted_preset(name)) return fitted_preset(name, survey);
  Transfer transfer = hounsfield_preset(name);
  if (name == "bone") {
    for (Transfer::Point& point : transfer.points) point.value *= bone_dilution(survey);
  }
  return transfer;
}

std::string_view likeliest_preset(const ScanSurvey& survey) {
  if (survey.is_hounsfield()) return survey.share(200) > 0.01 * survey.share(-500) ? "bone" : "skin";
  if (survey.layout().modality == Modality::kMr) return "mr";
  const Landmarks marks(survey);
  if (survey.share(marks.edge) < 0.02) return "vessels";
  // In MR, most tissue is dim, and a little fat or fluid is far brighter.
  if (survey.quantile(0.5, marks.edge) < marks.at(0.25)) return "mr";
  return has_one_slope(survey, marks) || marks.floor < -0.25 * marks.top ? "density" : "materials";
}

Transfer neutral_transfer(const ScanSurvey& survey) {
  constexpr Rgb kWhite = Rgb::all(0.9);
  const double unit = survey.extent() / 200;
  if (survey.is_hounsfield()) return {{{-950, kWhite, 0}, {-850, kWhite, 0.2}, {-200, kWhite, 0.9}}, unit};
  const Landmarks marks(survey);
  return {{{marks.at(-0.6), kWhite, 0}, {marks.edge, kWhite, 0.9}}, unit};
}

Transfer solid_above(double value, Rgb color, Vec3 spacing) {
  return {{{value, color, 0}, {value, color, 1}}, least(spacing) / 8};
}

Interval slice_values(const ScanSurvey& survey) {
  if (survey.is_hounsfield()) return {-160, 240};
  const Landmarks marks(survey);
  return {marks.floor, marks.top};
}

Interval maximum_values(const ScanSurvey& survey) {
  if (survey.is_hounsfield()) return {-200, std::clamp(survey.quantile(0.995, 150), 1200.0, 2000.0)};
  const Landmarks marks(survey);
  return {survey.quantile(0.5) < marks.edge ? survey.quantile(0.5) : marks.floor, marks.top};
}

double likeliest_isovalue(const ScanSurvey& survey) {
  if (survey.is_hounsfield()) return likeliest_preset(survey) == "bone" ? 250 * bone_dilution(survey) : -500;
  return Landmarks(survey).edge;
}

}  // namespace sfumato
