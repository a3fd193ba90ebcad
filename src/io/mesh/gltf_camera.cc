#include "io/mesh/gltf_camera.h"

#include <algorithm>
#include <map>

#include "io/mesh/gltf_document.h"
#include "io/mesh/mesh_bytes.h"

// Cameras are read from the JSON itself, since assimp drops how keys are interpolated and what a camera is called.

namespace sfumato {
namespace {

using Json = GltfDocument::Json;
using Numbers = std::vector<double>;

// Of a unit quaternion (x, y, z, w), or of any multiple of one.
Affine rotation_from(const Numbers& q) {
  const Vec3 axis{q.at(0), q.at(1), q.at(2)};
  return length(axis) == 0 ? Affine{} : Affine::rotation(axis, std::atan2(length(axis), q.at(3)) * 360 / kPi);
}

// The weights of two unit quaternions a fraction `t` along the shorter arc between them.
std::array<double, 2> arc_weights(const float* a, const float* b, double t) {
  double cosine = 0;
  for (int i = 0; i < 4; ++i) cosine += static_cast<double>(a[i]) * b[i];
  const double angle = std::max(std::acos(std::min(std::abs(cosine), 1.0)), 1e-9);
  return {std::sin((1 - t) * angle) / std::sin(angle), std::copysign(std::sin(t * angle) / std::sin(angle), cosine)};
}

class CameraRig : private GltfDocument {
 public:
  explicit CameraRig(const std::filesystem::path& path) : GltfDocument(path, read_mesh_bytes(path)) {}

  [[nodiscard]] Camera camera(const std::string& name, double seconds) const {
    const std::size_t node = camera_node(name);
    Affine world_from_camera;
    for (const std::size_t mover : lineage(node))
      world_from_camera = parent_from_node(mover, seconds) * world_from_camera;
    const Json& lens = list("cameras").at(list("nodes").at(node).at("camera").get<std::size_t>());
    Camera camera{.position = world_from_camera.offset,
                  .look_at = world_from_camera.offset - normalize(world_from_camera.column(2)),
                  .up = normalize(world_from_camera.column(1))};
    if (lens.at("type") == "orthographic") {
      camera.ortho_height = 2 * std::abs(lens.at("orthographic").at("ymag").get<double>());
    } else {
      camera.fov_degrees = lens.at("perspective").at("yfov").get<double>() * 180 / kPi;
    }
    if (!std::isfinite(mean(camera.look_at + camera.up)) || camera.ortho_height == 0 || camera.fov_degrees <= 0 ||
        camera.fov_degrees >= 180) {
      refuse_damaged("the camera has no direction or no field of view");
    }
    return camera;
  }

  [[nodiscard]] Interval animated_seconds(const std::string& name) const {
    const std::vector<std::size_t> movers = lineage(camera_node(name));
    Interval span{kInfinity, -kInfinity};
    for (const Json& animation : list("animations")) {
      for (const Json& channel : animation.at("channels")) {
        const Json& target = channel.at("target");
        if (!target.contains("node") || std::ranges::count(movers, target.at("node").get<std::size_t>()) == 0) continue;
        const Json& sampler = animation.at("samplers").at(channel.at("sampler").get<std::size_t>());
        for (const double time : floats(sampler.at("input"), 1)) {
          span = {std::min(span.near, time), std::max(span.far, time)};
        }
      }
    }
    return span;
  }

 private:
  // Programs show the node's name, but the camera may have one of its own.
  [[nodiscard]] std::size_t camera_node(const std::string& name) const {
    std::string names;
    for (std::size_t i = 0; i < list("nodes").size(); ++i) {
      const Json& node = list("nodes").at(i);
      if (!node.contains("camera")) continue;
      const std::string own_name = list("cameras").at(node.at("camera").get<std::size_t>()).value("name", "");
      if (name.empty() || name == node.value("name", "") || name == own_name) return i;
      names += (names.empty() ? "" : ", ") + Json(node.value("name", own_name)).dump();
    }
    if (names.empty()) refuse("{}: it holds no camera; export it with cameras included", GltfDocument::name());
    refuse("{}: it has no camera named \"{}\"; choose from {}", GltfDocument::name(), name, names);
  }

  // The node, its parent, and so on.
  [[nodiscard]] std::vector<std::size_t> lineage(std::size_t node) const {
    const Json& nodes = list("nodes");
    std::map<std::size_t, std::size_t> parents;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      for (const auto child : nodes.at(i).value("children", std::vector<std::size_t>())) parents[child] = i;
    }
    std::vector<std::size_t> line{node};
    while (parents.contains(line.back())) {
      if (line.size() > nodes.size()) refuse_damaged("a node is its own ancestor");
      line.push_back(parents[line.back()]);
    }
    return line;
  }

  [[nodiscard]] Affine parent_from_node(std::size_t node, double seconds) const {
    const auto triple = [](const Numbers& n, std::size_t first) {
      return Vec3{n.at(first), n.at(first + 1), n.at(first + 2)};
    };
    if (const Numbers m = list("nodes").at(node).value("matrix", Numbers()); !m.empty()) {
      return Affine::from_columns(triple(m, 0), triple(m, 4), triple(m, 8), triple(m, 12));
    }
    return Affine::translation(triple(property(node, "translation", {0, 0, 0}, seconds), 0)) *
           rotation_from(property(node, "rotation", {0, 0, 0, 1}, seconds)) *
           Affine::scaling(triple(property(node, "scale", {1, 1, 1}, seconds), 0));
  }

  // From the first animation that moves it, or else as the node has it.
  [[nodiscard]] Numbers property(std::size_t node, const char* key, const Numbers& fallback, double seconds) const {
    for (const Json& animation : list("animations")) {
      for (const Json& channel : animation.at("channels")) {
        const Json& target = channel.at("target");
        if (!target.contains("node") || target.at("node") != node || target.at("path") != key) continue;
        return interpolate(animation.at("samplers").at(channel.at("sampler").get<std::size_t>()), fallback.size(),
                           seconds);
      }
    }
    return list("nodes").at(node).value(key, fallback);
  }

  [[nodiscard]] Numbers interpolate(const Json& sampler, std::size_t width, double seconds) const {
    const std::string mode = sampler.value("interpolation", "LINEAR");
    const bool spline = mode == "CUBICSPLINE";  // Each value then lies between its incoming and outgoing tangents.
    const std::size_t stride = spline ? 3 * width : width;
    const std::vector<float> times = floats(sampler.at("input"), 1);
    const std::vector<float> values = floats(sampler.at("output"), width);
    if (times.empty() || values.size() != times.size() * stride)
      refuse_damaged("an animation's keys and values differ in number");

    const std::size_t next = std::ranges::upper_bound(times, static_cast<float>(seconds)) - times.begin();
    const float* a = &values[(next == 0 ? 0 : next - 1) * stride + (spline ? width : 0)];
    Numbers result(a, a + width);
    if (next == 0 || next == times.size() || mode == "STEP") return result;
    const float* b = a + stride;
    const double span = times[next] - times[next - 1];
    const double t = std::max(seconds - times[next - 1], 0.0) / span;
    const double eased = spline ? t * t * (3 - 2 * t) : t;
    const auto [from_a, from_b] = width == 4 && !spline ? arc_weights(a, b, t) : std::array{1 - eased, eased};
    for (std::size_t i = 0; i < width; ++i) {
      result[i] = a[i] * from_a + b[i] * from_b;
      if (spline) result[i] += span * t * (1 - t) * (a[width + i] * (1 - t) - a[2 * width + i] * t);
    }
    return result;
  }
};

}  // namespace

Camera read_camera(const std::filesystem::path& path, const std::string& name, double seconds) {
  return refusing_bad_gltf(path, [&] { return CameraRig(path).camera(name, seconds); });
}

Interval read_camera_seconds(const std::filesystem::path& path, const std::string& name) {
  return refusing_bad_gltf(path, [&] { return CameraRig(path).animated_seconds(name); });
}

}  // namespace sfumato
