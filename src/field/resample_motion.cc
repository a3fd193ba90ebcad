#include <tbb/parallel_for.h>

#include <map>

#include "field/blocks.h"
#include "field/resample.h"

// Caches keep a velocity only where there is smoke, so looking backward along it would leave the medium's edge sharp.
// Carrying the values forward would heap them up where paths meet, and a heap of temperature is a flash. So the
// velocity is carried forward, and each voxel then looks backward along the velocity that arrives there.

namespace sfumato {
namespace {

constexpr double kLongestPathVoxels = 128;
constexpr std::size_t kBricksAtOnce = 256;

// A weighted sum of velocities.
struct Arrival {
  Vec3f velocity;
  float weight = 0;

  void add(const Arrival& other, float share = 1) {
    velocity += other.velocity * share;
    weight += other.weight * share;
  }
};

// Sums by brick, far faces included, so that the eight corners of a cell are found with one search.
class Arrivals {
 public:
  void add(Vec3 index, const Arrival& arrival) {
    const Int3 cell = floor_to_int(index);
    if (last_ == nullptr || brick_of(cell) != last_place_) {
      last_place_ = brick_of(cell);
      last_ = &bricks_[last_place_];
    }
    const Vec3f far = (index - cell.as<double>()).as<float>();
    const Vec3f near = Vec3f::all(1) - far;
    Arrival* corner = &(*last_)[point_in_brick(cell.x & 7, cell.y & 7, cell.z & 7)];
    for_each_point({}, {0, 1, 1}, [&](Int3 edge) {
      const float share = (edge.y == 0 ? near.y : far.y) * (edge.z == 0 ? near.z : far.z);
      corner[point_in_brick(0, edge.y, edge.z)].add(arrival, share * near.x);
      corner[point_in_brick(1, edge.y, edge.z)].add(arrival, share * far.x);
    });
  }

  void add(const Arrivals& other) {
    for (const auto& [place, sums] : other.bricks_) {
      Sums& total = bricks_[place];
      for (int p = 0; p < kBrickPoints; ++p) total[p].add(sums[p]);
    }
  }

  // Of the blocks that anything may have reached, with repeats.
  [[nodiscard]] std::vector<Int3> places() const {
    std::vector<Int3> places;
    for (const auto& brick : bricks_) {
      for_each_point({}, Int3::all(1), [&](Int3 step) { places.push_back(brick.first + step); });
    }
    return places;
  }

  [[nodiscard]] std::array<Arrival, kBlockVoxels> block(Int3 place) const {
    std::array<Arrival, kBlockVoxels> sums{};
    for_each_point({}, Int3::all(1), [&](Int3 step) {
      const auto brick = bricks_.find(place - step);
      if (brick == bricks_.end()) return;
      for_each_point({}, (Int3::all(1) - step) * (kBrickCells - 1), [&](Int3 voxel) {
        const Int3 point = voxel + step * kBrickCells;
        sums[voxel_in_block(voxel.x, voxel.y, voxel.z)].add(brick->second[point_in_brick(point.x, point.y, point.z)]);
      });
    });
    return sums;
  }

 private:
  using Sums = std::array<Arrival, kBrickPoints>;

  std::map<Int3, Sums> bricks_;
  Int3 last_place_;
  Sums* last_ = nullptr;
};

// The velocity as the grid's voxels see it: in voxels per unit of time, by index.
class IndexVelocity {
 public:
  IndexVelocity(const Grid& grid, const VelocityGrid& velocity) {
    const Affine index_from_object = grid.object_from_index.inverse();
    const auto add = [&](const Grid& part, Vec3 direction) {
      if (!part.field || part.field->empty()) return;
      parts_.push_back({part.field.get(), part.object_from_index.inverse() * grid.object_from_index, direction});
    };
    for (int axis = 0; axis < 3; ++axis) {
      add(velocity.positive[axis], index_from_object.column(axis));
      add(velocity.negative[axis], -index_from_object.column(axis));
    }
  }

  [[nodiscard]] bool still() const { return parts_.empty(); }

  [[nodiscard]] Vec3 at(Vec3 index) const {
    Vec3 sum;
    for (const Part& part : parts_) sum += part.direction * part.field->sample(part.part_from_index.point(index));
    return sum;
  }

 private:
  struct Part {
    const Field* field;
    Affine part_from_index;
    Vec3 direction;
  };
  std::vector<Part> parts_;
};

// Visits points along a path, each with its share of the time. Half a voxel apart, they add up to an even streak.
template <class Visit>
void walk(const Ray& path, Interval time, const Visit& visit) {
  const int steps = std::max(static_cast<int>(std::ceil(2 * greatest(abs(path.direction)) * time.length())), 1);
  for (int step = 0; step < steps; ++step) {
    visit(path.at(time.near + time.length() * (step + 0.5) / steps), 1 / static_cast<float>(steps));
  }
}

void carry_forward(const Field& field, const Field::Brick& brick, const IndexVelocity& velocity, Interval time,
                   Arrivals& arrivals) {
  const double longest_time = std::max(std::abs(time.near), std::abs(time.far));
  for_each_point({}, Int3::all(kBrickCells - 1), [&](Int3 voxel) {
    if (brick.least == 0 && field.codes(brick)[point_in_brick(voxel.x, voxel.y, voxel.z)] == 0) return;
    const Vec3 start = (brick.place * kBrickCells + voxel).as<double>();
    const Vec3 wanted = velocity.at(start);
    const Ray path{start, wanted / std::max(1.0, length(wanted) * longest_time / kLongestPathVoxels)};
    walk(path, time, [&](Vec3 index, float share) {
      arrivals.add(index, {path.direction.as<float>() * share, share});
    });
  });
}

Field looked_up_backward(const Field& field, const Arrivals& arrivals, Interval time) {
  const std::vector<Int3> places = arrivals.places();
  return field_from_blocks(places, [&](std::size_t index, std::span<float, kBlockVoxels> values) {
    const std::array<Arrival, kBlockVoxels> sums = arrivals.block(places[index]);
    for_each_point({}, Int3::all(kBrickCells - 1), [&](Int3 voxel) {
      const int i = voxel_in_block(voxel.x, voxel.y, voxel.z);
      if (sums[i].weight == 0) return;
      const Ray path{(places[index] * kBrickCells + voxel).as<double>(),
                     -sums[i].velocity.as<double>() / static_cast<double>(sums[i].weight)};
      walk(path, time,
           [&](Vec3 source, float share) { values[i] += share * static_cast<float>(field.sample(source)); });
    });
  });
}

}  // namespace

Grid advected(const Grid& grid, const VelocityGrid& velocity, Interval time) {
  const IndexVelocity index_velocity(grid, velocity);
  if (index_velocity.still() || (time.near == 0 && time.far == 0)) return grid;
  const std::span<const Field::Brick> bricks = grid.field->bricks();
  Arrivals total;
  for (std::size_t first = 0; first < bricks.size(); first += kBricksAtOnce) {
    // Summed in the order of the bricks, so that the result does not depend on the threads.
    std::vector<Arrivals> batch(std::min(kBricksAtOnce, bricks.size() - first));
    tbb::parallel_for(std::size_t{0}, batch.size(), [&](std::size_t i) {
      carry_forward(*grid.field, bricks[first + i], index_velocity, time, batch[i]);
    });
    for (const Arrivals& arrivals : batch) total.add(arrivals);
  }
  return {std::make_shared<Field>(looked_up_backward(*grid.field, total, time)), grid.object_from_index};
}

}  // namespace sfumato
