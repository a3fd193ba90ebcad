#pragma once

#include <vector>

#include "scan/diffusion_settings.h"
#include "scan/seed_survey.h"
#include "scan/stencil.h"

namespace sfumato::diffusion {

// β and the absorption at every voxel of a scan, with what the settings leave out fitted round the seeds.
class Conductivity {
 public:
  // The scan must outlive this.
  Conductivity(const Scan& scan, const DiffusionMedium& medium, const std::vector<DiffusionSource>& seeds);

  [[nodiscard]] const Scan& scan() const { return values_.scan(); }
  [[nodiscard]] const Coefficients& coefficients() const { return coefficients_; }
  [[nodiscard]] double unit_length() const { return unit_length_; }  // The solvers', in millimetres.

  // Safe from many threads, unlike what follows.
  void fill(Int3 brick, Resistance* cells) const;

  [[nodiscard]] float beta(Int3 voxel) const;

  // β shuts well inside a structure's true edge, to stop leaks. Where the mapping knows that edge, a mask is taken
  // out to it, by at most this many voxels.
  [[nodiscard]] int edge_layers() const;
  // How much of a voxel near the edge is on the structure's side of it, from 0 to 1.
  [[nodiscard]] float share_inside(Int3 voxel) const;
  // How far a voxel is up the structure's wall.
  [[nodiscard]] float depth(Int3 voxel) const;

 private:
  struct Band {
    SeedSurvey survey;
    float width;  // As a depth.
  };

  void fit_blur(Int3 seed);
  void fit_bands(const std::vector<DiffusionSource>& seeds);
  [[nodiscard]] float of_value(float value) const;
  template <class ValueAt>
  [[nodiscard]] float mapped(const ValueAt& value_at) const;

  DiffusionMedium medium_;
  double unit_length_;
  Vec3f per_two_voxels_;
  BlurredScan values_;
  SeedSurvey first_;
  std::vector<Band> bands_;
  float softness_ = 0;  // Of the ends of a range.
  float sensitivity_ = 1;
  Coefficients coefficients_;
};

Int3 nearest_voxel(Vec3 point);

}  // namespace sfumato::diffusion
