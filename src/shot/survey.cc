#include "shot/survey.h"

#include <algorithm>
#include <cstdint>
#include <unordered_map>

namespace sfumato {
namespace {

constexpr double kWantedSamples = 30'000;
constexpr double kStrayShare = 0.002;  // Of the voxels, which may lie above the peak.
constexpr double kHazeShare = 0.05;    // Of the typical value, below which a voxel need not be in the frame.
constexpr int kOutlineDirections = 128;

// The points that lie farthest along evenly spread directions, each moved `margin` further. They stand for the convex
// hull to within about 1% of its size.
std::vector<Vec3> outermost(std::span<const Vec3> points, double margin) {
  if (points.empty()) return {};
  Box box;
  for (const Vec3& point : points) box.include(point);
  const Vec3 size = max(box.size(), Vec3::all(1e-6 * box.radius() + 1e-30));
  std::vector<Vec3> outline;
  for (int i = 0; i < kOutlineDirections; ++i) {
    const double y = 1 - (2 * i + 1.0) / kOutlineDirections;
    const double turn = 2 * kPi * std::numbers::phi * i;
    const Vec3 direction{std::sqrt(1 - y * y) * std::cos(turn), y, std::sqrt(1 - y * y) * std::sin(turn)};
    const Vec3 stretched{direction.x / size.x, direction.y / size.y, direction.z / size.z};  // For long, thin shapes.
    const Vec3* farthest = points.data();
    double reach = -kInfinity;
    for (const Vec3& point : points) {
      if (const double along = dot(point - box.low, stretched); along > reach) {
        reach = along;
        farthest = &point;
      }
    }
    outline.push_back(*farthest + direction * margin);
  }
  return outline;
}

int next_multiple(int from, int of) { return from + (of - from % of) % of; }

}  // namespace

GridSurvey::GridSurvey(const Grid& grid) : summary_(grid.field->summary()), object_from_index_(grid.object_from_index) {
  if (summary_.occupied_voxels == 0) return;
  stride_ = static_cast<int>(std::ceil(std::cbrt(static_cast<double>(summary_.occupied_voxels) / kWantedSamples)));
  take_samples(*grid.field);
  while (stride_ > 1 &&
         static_cast<double>(samples_.size()) < kWantedSamples / 32) {  // A thin sheet fell between the samples.
    stride_ /= 2;
    take_samples(*grid.field);
  }
  if (samples_.empty()) return;

  const auto strays =
      samples_.begin() + static_cast<std::ptrdiff_t>(kStrayShare * static_cast<double>(samples_.size()));
  std::ranges::nth_element(samples_, strays, std::greater(), &Sample::value);
  peak_ = strays->value;

  std::vector<Vec3> seen;
  for (const Sample& sample : samples_) {
    if (sample.value >= kHazeShare * std::min(summary_.typical, peak_)) seen.push_back(sample.voxel.as<double>());
  }
  outline_ = outermost(seen, 0.5 + 0.5 * stride_);
  for (Vec3& point : outline_) point = object_from_index_.point(point);
}

void GridSurvey::take_samples(const Field& field) {
  samples_.clear();
  for (const Field::Brick& brick : field.bricks()) {
    const Int3 first = brick.place * kBrickCells;
    for (int z = next_multiple(first.z, stride_); z < first.z + kBrickCells; z += stride_) {
      for (int y = next_multiple(first.y, stride_); y < first.y + kBrickCells; y += stride_) {
        for (int x = next_multiple(first.x, stride_); x < first.x + kBrickCells; x += stride_) {
          if (const float value = field.at({x, y, z}); value > 0) samples_.push_back({{x, y, z}, value});
        }
      }
    }
  }
}

GridSurvey::Thickness GridSurvey::thickness(const std::function<double(double)>& of_value) const {
  Thickness thickness;
  for (int axis = 0; axis < 3; ++axis) {
    std::unordered_map<std::int64_t, double> columns;
    for (const Sample& sample : samples_) {
      const std::int64_t line = sample.voxel[(axis + 1) % 3] * (std::int64_t{1} << 32) + sample.voxel[(axis + 2) % 3];
      columns[line] += of_value(sample.value) * stride_;
    }
    double sum = 0;
    double sum_of_squares = 0;
    for (const auto& [line, column] : columns) {
      sum += column;
      sum_of_squares += column * column;
    }
    thickness.column[axis] = sum > 0 ? sum_of_squares / sum : 0;
    thickness.mass = sum * stride_ * stride_;
  }
  return thickness;
}

std::vector<Vec3> mesh_outline(const Mesh& mesh) {
  // Only the vertices at the ends of each column of a coarse lattice can be outermost, to within a cell.
  constexpr int kCells = 64;
  std::vector<Vec3> ends(std::size_t{2} * kCells * kCells, Vec3::all(kInfinity));
  const Vec3 size = max(mesh.bounds.size(), Vec3::all(1e-30));
  const auto cell = [&](Vec3 point, int axis) {
    return static_cast<std::size_t>(
        std::clamp((point[axis] - mesh.bounds.low[axis]) / size[axis] * kCells, 0.0, kCells - 1.0));
  };
  for (const MeshPart& part : mesh.parts) {
    for (const Vec3f& position : part.positions) {
      const Vec3 point = position.as<double>();
      Vec3* column = &ends[2 * (cell(point, 0) * kCells + cell(point, 1))];
      if (column[0].z == kInfinity) column[0] = column[1] = point;
      if (point.z < column[0].z) column[0] = point;
      if (point.z > column[1].z) column[1] = point;
    }
  }
  std::erase(ends, Vec3::all(kInfinity));
  return outermost(ends, 0);
}

}  // namespace sfumato
