#pragma once

#include <functional>
#include <span>
#include <vector>

#include "field/field.h"
#include "surface/mesh.h"

namespace sfumato {

// A few tens of thousands of a grid's voxels, on an even lattice: enough to fit a look to, whatever the grid's size.
class GridSurvey {
 public:
  explicit GridSurvey(const Grid& grid);

  struct Thickness {
    Vec3 column;      // The sum along a line of voxels that follows each axis, as most of the mass has it.
    double mass = 0;  // The sum over all voxels.
  };

  [[nodiscard]] bool empty() const { return samples_.empty(); }
  [[nodiscard]] const Field::Summary& summary() const { return summary_; }
  [[nodiscard]] const Affine& object_from_index() const { return object_from_index_; }
  // The greatest value, but for a few stray voxels.
  [[nodiscard]] double peak() const { return peak_; }
  // The outermost points of all but the faintest haze, in the file's space.
  [[nodiscard]] std::span<const Vec3> outline() const { return outline_; }

  [[nodiscard]] Thickness thickness(const std::function<double(double)>& of_value) const;

 private:
  struct Sample {
    Int3 voxel;
    float value = 0;
  };

  void take_samples(const Field& field);

  Field::Summary summary_;
  Affine object_from_index_;
  int stride_ = 1;
  std::vector<Sample> samples_;
  double peak_ = 0;
  std::vector<Vec3> outline_;
};

std::vector<Vec3> mesh_outline(const Mesh& mesh);

}  // namespace sfumato
