#include "io/mesh/plain_gltf.h"

#include <algorithm>
#include <optional>

#include "io/mesh/gltf_document.h"
#include "io/mesh/mesh_limits.h"

namespace sfumato {
namespace {

using Json = GltfDocument::Json;

constexpr int kDeepestNodes = 500;
constexpr double kMostNodes = 1e6;

Json only(const Json& object, std::initializer_list<const char*> keys) {
  Json kept = Json::object();
  for (const char* key : keys) {
    if (object.contains(key)) kept[key] = object.at(key);
  }
  return kept;
}

// assimp takes the media type apart without looking. A picture is known by its content anyway.
Json pruned_image(const Json& image) {
  Json kept = only(image, {"uri", "bufferView"});
  kept["mimeType"] = "image/png";
  if (const std::string uri = kept.value("uri", ""); uri.starts_with("data:")) {
    kept["uri"] = "data:image/png;base64," + uri.substr(uri.find(',') + 1);
  }
  return kept;
}

// What a node and all below it come to, once instances are copied.
struct Load {
  double triangles = 0, nodes = 0;
  int depth = 0;

  void add(const Load& other) {
    *this = {triangles + other.triangles, nodes + other.nodes, std::max(depth, other.depth)};
  }
};

class Pruner {
 public:
  explicit Pruner(const GltfDocument& document) : document_(document), loads_(document.list("nodes").size()) {}

  Json pruned() {
    Json json = only(document_.json(), {"asset", "scene", "scenes", "materials", "textures", "samplers", "accessors",
                                        "bufferViews", "buffers", "extensionsUsed", "extensionsRequired"});
    for (const Json& mesh : document_.list("meshes")) json["meshes"].push_back(pruned_mesh(mesh));
    for (const Json& image : document_.list("images")) json["images"].push_back(pruned_image(image));
    for (const Json& node : document_.list("nodes")) {
      json["nodes"].push_back(only(node, {"name", "children", "mesh", "matrix", "translation", "rotation", "scale"}));
    }
    for (const Json& scene : document_.list("scenes")) {
      const Load load = load_of(scene.value("nodes", std::vector<std::size_t>()), 1);
      require_triangles(document_.name(), load.triangles);
      if (load.nodes > kMostNodes) {
        refuse("{}: it has {:.0f} nodes, and the limit is {:.0f}; join its parts", document_.name(), load.nodes,
               kMostNodes);
      }
    }
    return json;
  }

 private:
  Json pruned_mesh(const Json& mesh) {
    constexpr int kTriangles = 4, kFan = 6;
    Json kept = only(mesh, {"name"});
    double& triangles = mesh_triangles_.emplace_back();
    for (const Json& given : mesh.at("primitives")) {
      const int mode = given.value("mode", kTriangles);
      if (mode < kTriangles || mode > kFan || !given.at("attributes").contains("POSITION")) continue;
      const std::uint64_t vertices = document_.checked_count(given.at("attributes").at("POSITION"));
      const std::uint64_t corners = given.contains("indices") ? document_.checked_count(given.at("indices")) : vertices;
      if (vertices < 3 || corners < 3) continue;
      Json& primitive = kept["primitives"].emplace_back(only(given, {"indices", "material", "extensions"}));
      primitive["mode"] = mode;
      primitive["attributes"] = pruned_attributes(given.at("attributes"), vertices);
      triangles += static_cast<double>(std::max(vertices / 3, mode == kTriangles ? corners / 3 : corners - 2));
    }
    require_triangles(document_.name(), triangles);
    return kept;
  }

  [[nodiscard]] Json pruned_attributes(const Json& given, std::uint64_t vertices) const {
    Json kept = only(given, {"POSITION", "NORMAL", "COLOR_0", "TEXCOORD_0", "TEXCOORD_1", "TEXCOORD_2", "TEXCOORD_3"});
    if (kept.contains("NORMAL") && !document_.holds_floats(kept["NORMAL"]))
      kept.erase("NORMAL");  // They are made anew.
    for (const auto& [key, accessor] : kept.items()) {
      if (document_.checked_count(accessor) != vertices)
        document_.refuse_damaged("a mesh's attributes differ in number");
      // assimp would take their bits for those of floats.
      if (key != "COLOR_0" && !document_.holds_floats(accessor)) {
        refuse("{}: its {} is quantised; export it with floats, or run `gltf-transform dequantize`", document_.name(),
               key);
      }
    }
    return kept;
  }

  Load load_of(const std::vector<std::size_t>& nodes, int depth) {
    Load all;
    for (const std::size_t index : nodes) {
      std::optional<Load>& load = loads_.at(index);
      if (depth + (load ? load->depth - 1 : 0) > kDeepestNodes) {
        document_.refuse_damaged(fmt::format("nodes are nested more than {} deep, or in a ring", kDeepestNodes));
      }
      if (!load) {
        const Json& node = document_.list("nodes").at(index);
        const Load below = load_of(node.value("children", std::vector<std::size_t>()), depth + 1);
        const double own = node.contains("mesh") ? mesh_triangles_.at(node.at("mesh")) : 0;
        load = {below.triangles + own, below.nodes + 1, below.depth + 1};
      }
      all.add(*load);
    }
    return all;
  }

  const GltfDocument& document_;
  std::vector<double> mesh_triangles_;
  std::vector<std::optional<Load>> loads_;
};

}  // namespace

std::string plain_gltf(const std::filesystem::path& path, std::string bytes) {
  return refusing_bad_gltf(path, [&] {
    const GltfDocument document(path, std::move(bytes));
    if (!document.json().at("asset").value("version", "").starts_with('2')) {
      refuse("{}: it is not version 2 of glTF; export it as glTF 2.0", path.string());
    }
    return document.with_json(Pruner(document).pruned());
  });
}

}  // namespace sfumato
