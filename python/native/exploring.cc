#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>

#include <memory>
#include <mutex>

#include "bindings.h"
#include "sfumato/exploration.h"

namespace sfumato::python {
namespace {

// An exploration that has been run. Many threads may ask about it; they take turns.
class FinishedExploration {
 public:
  FinishedExploration(const Scene& scene, int frame, int threads, Watch& watch)
      : exploration_(scene, {frame, threads, [this](const std::string& line) { warnings_.push_back(line); }}) {
    exploration_.run(watch.callback());
    status_ = exploration_.status();
    geometry_ = exploration_.geometry();
  }

  [[nodiscard]] const ExplorationStatus& status() const { return status_; }
  [[nodiscard]] const ScanGeometry& geometry() const { return geometry_; }
  [[nodiscard]] nb::list warnings() const { return texts_of(warnings_); }

  nb::object mask() {
    return array_of(in_turn([&] { return exploration_.mask(); }));
  }
  nb::object fluence() {
    return array_of(in_turn([&] { return exploration_.fluence(); }));
  }

  void save(int output, const std::filesystem::path& path) {
    in_turn([&] { exploration_.save(static_cast<Exploration::Output>(output), path); });
  }

 private:
  template <class Work>
  std::invoke_result_t<Work> in_turn(const Work& work) {
    const nb::gil_scoped_release without_gil;
    const std::scoped_lock lock(turn_);
    return work();
  }

  // Indexed as [i, j, k].
  template <class T>
  [[nodiscard]] nb::object array_of(std::vector<T> voxels) const {
    auto* held = new std::vector<T>(std::move(voxels));
    const nb::capsule owner(held, [](void* address) noexcept { delete static_cast<std::vector<T>*>(address); });
    const auto side = [&](int axis) { return static_cast<std::size_t>(geometry_.size[axis]); };
    return nb::cast(nb::ndarray<nb::numpy, T, nb::f_contig>(held->data(), {side(0), side(1), side(2)}, owner));
  }

  std::mutex turn_;
  std::vector<std::string> warnings_;
  Exploration exploration_;
  ExplorationStatus status_;
  ScanGeometry geometry_;
};

}  // namespace

void bind_exploring(nb::module_& module) {
  using Self = FinishedExploration;
  nb::class_<Self>(module, "Exploration")
      .def(nb::init<const Scene&, int, int, Watch&>(), WithoutGil())
      .def_static("path_in", Exploration::path_in)
      .def_prop_ro("millilitres", [](const Self& self) { return self.status().millilitres; })
      .def_prop_ro("threshold", [](const Self& self) { return self.status().threshold; })
      .def_prop_ro("world_from_voxel", [](const Self& self) { return self.geometry().world_from_voxel; })
      .def_prop_ro("warnings", &Self::warnings)
      .def("mask", &Self::mask)
      .def("fluence", &Self::fluence)
      .def("save", &Self::save);
}

}  // namespace sfumato::python
