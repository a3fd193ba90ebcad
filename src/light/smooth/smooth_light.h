#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "light/glow_points.h"
#include "light/smooth/light_grid.h"
#include "light/smooth/smooth_plan.h"

namespace sfumato {

// The light that casts no sharp shadow: the sky but for its sharp sources and, with multiple scattering, the glow of
// fire and all light that has been scattered. It does not depend on the camera.
class SmoothLight {
 public:
  // Opposite directions in which surfaces look for light.
  struct SkyLine {
    Vec3f toward;
    Vec3f radiance, opposite_radiance;
  };
  static constexpr int kGlowPoints = 64;

  // This does none of the work. The stage's media include those that stand in for scans. With single scattering it has
  // no emitters, and there are no sources.
  SmoothLight(Stage stage, std::vector<LightSource> sources, std::shared_ptr<const SolidTracer> solids,
              const SmoothPlan& plan);

  // Works on all threads, unless that has been done. The sources' shadow maps must have been traced. `carry_on` is
  // asked now and then, from any thread. Throws Cancelled.
  void solve(const std::function<bool()>& carry_on);

  // The outer grid, and then any inner ones. There is none if the stage has only solids.
  [[nodiscard]] std::span<const std::unique_ptr<LightGrid>> grids() const { return grids_; }
  [[nodiscard]] const NodeMoments& sky() const { return sky_; }
  // Only for a stage with solids, like the next. They spiral down from straight up to the horizon.
  [[nodiscard]] std::span<const SkyLine> sky_lines() const { return sky_lines_; }
  [[nodiscard]] std::span<const GlowPoint> glow_points() const { return glow_points_; }
  [[nodiscard]] const SmoothPlan& plan() const { return plan_; }

 private:
  Stage stage_;
  std::vector<LightSource> sources_;
  std::shared_ptr<const SolidTracer> solids_;
  SmoothPlan plan_;
  bool solved_ = false;
  NodeMoments sky_{};
  std::vector<std::unique_ptr<LightGrid>> grids_;
  std::vector<SkyLine> sky_lines_;
  std::vector<GlowPoint> glow_points_;
};

}  // namespace sfumato
