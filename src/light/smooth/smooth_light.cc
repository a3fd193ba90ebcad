#include "light/smooth/smooth_light.h"

#include "light/smooth/ordinates.h"
#include "sfumato/error.h"

namespace sfumato {

SmoothLight::SmoothLight(Stage stage, std::vector<LightSource> sources, std::shared_ptr<const SolidTracer> solids,
                         const SmoothPlan& plan)
    : stage_(std::move(stage)), sources_(std::move(sources)), solids_(std::move(solids)), plan_(plan) {}

void SmoothLight::solve(const std::function<bool()>& carry_on) {
  if (solved_) return;
  if (!carry_on()) throw Cancelled();  // A shadow map may have been passed over.
  const SmoothSky sky(stage_.environments);
  sky_ = sky.moments();
  grids_.clear();
  sky_lines_.clear();
  for (const GridShape& shape : plan_grids(stage_, plan_.most_nodes)) {
    const LightGrid* outer = grids_.empty() ? nullptr : grids_[0].get();
    grids_.push_back(std::make_unique<LightGrid>(
        LightGrid{shape, AffineF(shape.node_from_world()), outer, GridMatter(stage_, shape, solids_.get())}));
    solve_grid(*grids_.back(), {sky, sources_, solids_.get(), plan_.ordinates_across, plan_.tolerance, carry_on});
  }
  if (solids_ != nullptr) {
    glow_points_ = find_glow_points(grids_, kGlowPoints);
    constexpr double kGoldenAngle = 2.399963229728653;
    const int count = 16 * plan_.surface_rays;
    for (int i = 0; i < count; ++i) {
      const double rise = 1 - (i + 0.5) / count;
      const double out = std::sqrt(1 - rise * rise);
      const Vec3 toward{out * std::cos(i * kGoldenAngle), rise, out * std::sin(i * kGoldenAngle)};
      sky_lines_.push_back(
          {toward.as<float>(), sky.toward(toward, 2 * count).as<float>(), sky.toward(-toward, 2 * count).as<float>()});
    }
  }
  stage_ = {};
  sources_.clear();
  solved_ = true;
}

}  // namespace sfumato
