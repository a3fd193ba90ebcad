#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "bindings.h"
#include "sfumato/memory_file.h"
#include "sfumato/scene.h"

namespace sfumato::python {
namespace {

namespace fs = std::filesystem;

using Voxels = nb::ndarray<nb::ro, nb::ndim<3>, nb::device::cpu>;
using Matrix = std::array<double, 12>;

template <class T>
using Flat = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;

VoxelArray::Type type_of(const Voxels& voxels) {
  constexpr nb::dlpack::dtype kHalf{static_cast<std::uint8_t>(nb::dlpack::dtype_code::Float), 16, 1};
  using enum VoxelArray::Type;
  for (const auto& [dtype, type] :
       {std::pair(nb::dtype<std::uint8_t>(), kUint8), std::pair(nb::dtype<std::int8_t>(), kInt8),
        std::pair(nb::dtype<std::uint16_t>(), kUint16), std::pair(nb::dtype<std::int16_t>(), kInt16),
        std::pair(nb::dtype<std::uint32_t>(), kUint32), std::pair(nb::dtype<std::int32_t>(), kInt32),
        std::pair(nb::dtype<std::uint64_t>(), kUint64), std::pair(nb::dtype<std::int64_t>(), kInt64),
        std::pair(kHalf, kFloat16), std::pair(nb::dtype<float>(), kFloat32),
        std::pair(nb::dtype<double>(), kFloat64)}) {
    if (voxels.dtype() == dtype) return type;
  }
  throw nb::type_error("voxels must be integers or real numbers");
}

VoxelArray view_of(const Voxels& voxels, const Matrix& world_from_voxel) {
  VoxelArray array{.first = voxels.data(), .type = type_of(voxels), .world_from_voxel = world_from_voxel};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    array.size[axis] = static_cast<std::int64_t>(voxels.shape(axis));
    array.strides[axis] = voxels.stride(axis);
  }
  return array;
}

MemoryFile medium(const std::map<std::string, Voxels>& grids, const Matrix& world_from_voxel) {
  std::map<std::string, VoxelArray> views;
  for (const auto& [name, voxels] : grids) views[name] = view_of(voxels, world_from_voxel);
  return MemoryFile::medium(views);
}

MemoryFile scan(const Voxels& voxels, const Matrix& world_from_voxel) {
  return MemoryFile::scan(view_of(voxels, world_from_voxel));
}

MemoryFile mesh(const Flat<float>& positions, const Flat<std::int64_t>& triangles, const Flat<float>& colors) {
  return MemoryFile::mesh({positions.data(), positions.size()}, {triangles.data(), triangles.size()},
                          {colors.data(), colors.size()});
}

std::uint64_t fingerprint(const Flat<std::uint8_t>& bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

// Python never changes a Scene in place, since another thread may be rendering it.
Scene changed(const Scene& original, const std::vector<std::pair<std::string, std::string>>& changes) {
  Scene scene = original;
  for (const auto& [key, value] : changes) scene.set(key, value);
  return scene;
}

}  // namespace

void bind_scenes(nb::module_& module) {
  nb::class_<MemoryFile>(module, "MemoryFile", nb::is_weak_referenceable())
      .def_static("medium", medium, WithoutGil())
      .def_static("scan", scan, WithoutGil())
      .def_static("mesh", mesh, WithoutGil())
      .def_prop_ro("name", &MemoryFile::name);
  module.def("fingerprint", fingerprint, WithoutGil());

  nb::class_<Scene>(module, "Scene")
      .def_static(
          "open",
          [](const std::vector<fs::path>& inputs) {
            return Scene::open({inputs.begin(), inputs.end()});
          },
          WithoutGil())
      .def_static("from_json",
                  [](const std::string& text, const fs::path& folder) { return Scene::from_json(text, folder); })
      .def("changed", changed)
      .def("to_json", [](const Scene& scene, const fs::path& folder) { return text_of(scene.to_json(folder)); })
      .def("save", &Scene::save, WithoutGil())
      .def("frames", &Scene::frames, WithoutGil())
      .def("input_files", &Scene::input_files, WithoutGil());
  module.def("scene_schema", scene_schema);
  module.def("path_for_frame", path_for_frame);
}

}  // namespace sfumato::python
