#include "scan/source_voxels.h"

#include <optional>

#include "core/error.h"

namespace sfumato::diffusion {

namespace {

constexpr int kSeedReach = 3;  // Voxels.
constexpr float kLeastSeedBeta = 1e-6F;
constexpr double kBallVoxels = 3;  // The radius of a block in open space.
constexpr int kWidestPlugVoxels = 24;

// Those within `radius` millimetres of a path, and all that it passes through. Each once.
std::vector<Int3> voxels_along(const ScanLayout& layout, const std::vector<Vec3>& path, double radius) {
  const Affine& world_from_voxel = layout.world_from_voxel;
  const Affine voxel_from_world = world_from_voxel.inverse();
  Vec3 reach;
  for (int axis = 0; axis < 3; ++axis)
    reach[axis] = std::min<double>(radius * length(voxel_from_world.rows[axis]), kMaxScanSide);
  std::vector<Int3> voxels;
  for (std::size_t i = path.size() > 1 ? 1 : 0; i < path.size(); ++i) {
    const Vec3 from = path[i > 0 ? i - 1 : 0];
    const int pieces = static_cast<int>(length(path[i] - from) / std::max(4.0, greatest(reach))) + 1;
    for (int piece = 0; piece < pieces; ++piece) {
      const Vec3 a = from + (path[i] - from) * piece / pieces;
      const Vec3 b = from + (path[i] - from) * (piece + 1) / pieces;
      const Vec3 along = world_from_voxel.vector(b - a);
      const Int3 last = min(nearest_voxel(max(a, b) + reach), layout.size - Int3::all(1));
      for_each_place(max(nearest_voxel(min(a, b) - reach), Int3{}), last, [&](Int3 voxel) {
        const double t =
            dot(world_from_voxel.vector(voxel.as<double>() - a), along) / std::max(dot(along, along), 1e-300);
        const Vec3 offset = voxel.as<double>() - (a + (b - a) * std::clamp(t, 0.0, 1.0));
        if (greatest(abs(offset)) <= 0.5 || length(world_from_voxel.vector(offset)) <= radius) voxels.push_back(voxel);
      });
    }
  }
  std::ranges::sort(voxels);
  voxels.erase(std::ranges::unique(voxels).begin(), voxels.end());
  return voxels;
}

// A seed on a wall or on a speck of noise lights the best voxel nearby.
Int3 conducting_near(const Conductivity& medium, Int3 seed) {
  Int3 best = seed;
  float best_score = 0;
  for_each_place(Int3::all(-kSeedReach), Int3::all(kSeedReach), [&](Int3 step) {
    const float score = medium.beta(seed + step) / static_cast<float>(4 + dot(step, step));
    if (score <= best_score) return;
    best = seed + step;
    best_score = score;
  });
  return best;
}

// Shares out the power by β, so that none is spent inside walls. Returns whether any voxel conducts.
bool add_emitters(const Conductivity& medium, const std::vector<Int3>& voxels, double power, VoxelSources& sources) {
  double sum = 0;
  for (const Int3 voxel : voxels) sum += medium.beta(voxel);
  if (sum < kLeastSeedBeta) return false;
  for (const Int3 voxel : voxels) {
    const double share = medium.beta(voxel) / sum;
    if (share > 1e-12) sources.emitters.push_back({voxel, static_cast<float>(power * share)});
  }
  return true;
}

// A flat cut across a channel, in voxels.
struct Plug {
  static constexpr int kSpokes = 24;

  Vec3 centre;
  Basis axes;  // `forward` is along the channel.
  std::array<double, kSpokes> spokes{};
  double cost = kInfinity;

  [[nodiscard]] bool covers(Int3 voxel) const {
    const Vec3 offset = voxel.as<double>() - centre;
    const double x = dot(offset, axes.right);
    const double y = dot(offset, axes.up);
    const auto spoke = static_cast<int>((std::atan2(y, x) / (2 * kPi) + 1) * kSpokes);
    const double radius = std::max(spokes[spoke % kSpokes], spokes[(spoke + 1) % kSpokes]) + 1.5;
    return std::abs(dot(offset, axes.forward)) <= 0.75 && std::hypot(x, y) <= radius;
  }
};

// The cost is the area, and infinite unless walls close the cut all round at less than `most`.
Plug plug_across(const Conductivity& medium, Vec3 centre, Vec3 normal, float wall_beta, double most) {
  Plug plug{centre, Basis::looking(normal, {0, 1, 0})};
  double area = 0;
  for (int i = 0; i < Plug::kSpokes; ++i) {
    const double angle = 2 * kPi * i / Plug::kSpokes;
    const Vec3 direction = plug.axes.right * std::cos(angle) + plug.axes.up * std::sin(angle);
    double& radius = plug.spokes[i];
    while (radius < kWidestPlugVoxels && medium.beta(nearest_voxel(centre + direction * radius)) > wall_beta)
      radius += 0.5;
    area += kPi * radius * radius / Plug::kSpokes;
    if (radius >= kWidestPlugVoxels || area >= most) return plug;
  }
  plug.cost = area;
  return plug;
}

// The narrowest cut across whatever channel passes by a point.
std::optional<Plug> narrowest_plug(const Conductivity& medium, Int3 point) {
  const float open_beta = medium.beta(conducting_near(medium, point));
  std::vector<Vec3> normals = even_directions(128);
  normals.resize(normals.size() / 2);
  normals.insert(normals.end(), {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  Plug best;
  for_each_place(Int3::all(-2), Int3::all(2), [&](Int3 step) {
    if (dot(step, step) > 5 || medium.beta(point + step) < 0.5F * open_beta) return;
    const double penalty = 1 + 0.25 * dot(step, step);
    for (const Vec3 normal : normals) {
      Plug plug = plug_across(medium, (point + step).as<double>(), normal, 0.01F * open_beta, best.cost / penalty);
      plug.cost *= penalty;
      if (plug.cost < best.cost) best = plug;
    }
  });
  return best.cost < kInfinity && open_beta > 0 ? std::optional(best) : std::nullopt;
}

std::vector<Int3> blocked_voxels(const Conductivity& medium, const DiffusionSource& block) {
  const ScanLayout& layout = medium.scan().layout();
  const Int3 point = nearest_voxel(block.path.front());
  const std::optional<Plug> plug = block.radius || block.path.size() > 1 ? std::nullopt : narrowest_plug(medium, point);
  if (!plug) return voxels_along(layout, block.path, block.radius.value_or(kBallVoxels * medium.unit_length()));
  std::vector<Int3> voxels;
  const Int3 reach = Int3::all(kWidestPlugVoxels + 4);
  for_each_place(point - reach, point + reach, [&](Int3 voxel) {
    if (is_within(voxel, layout.size) && plug->covers(voxel)) voxels.push_back(voxel);
  });
  return voxels;
}

}  // namespace

VoxelSources source_voxels(const Conductivity& medium, const DiffusionSettings& settings) {
  VoxelSources sources;
  for (const DiffusionSource& seed : settings.seeds) {
    const Int3 voxel = nearest_voxel(seed.path.front());
    const std::vector<Int3> voxels = seed.radius || seed.path.size() > 1
                                         ? voxels_along(medium.scan().layout(), seed.path, seed.radius.value_or(0))
                                         : std::vector{conducting_near(medium, voxel)};
    if (!add_emitters(medium, voxels, seed.strength.value_or(1), sources)) {
      refuse(
          "no light can leave the seed at voxel {},{},{}, where the value is {:g}; move it, or choose a range or "
          "mapping under which that value conducts",
          voxel.x, voxel.y, voxel.z, medium.scan().at(voxel));
    }
  }
  for (const DiffusionSource& block : settings.blocks) {
    const std::vector<Int3> voxels = blocked_voxels(medium, block);
    if (block.strength) {
      add_emitters(medium, voxels, -*block.strength, sources);
    } else {
      sources.sinks.insert(sources.sinks.end(), voxels.begin(), voxels.end());
    }
  }
  return sources;
}

}  // namespace sfumato::diffusion
