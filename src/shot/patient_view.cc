#include "shot/patient_view.h"

namespace sfumato {

namespace {

constexpr Vec3 kLeft{1, 0, 0};
constexpr Vec3 kPosterior{0, 1, 0};
constexpr Vec3 kSuperior{0, 0, 1};
constexpr Vec3 kCornerView{-0.55, 0.75, -0.42};  // Shows all three orthogonal slices.

// In the order of PatientView: the way that each looks.
constexpr std::array<Vec3, 6> kForward{kPosterior, -kPosterior, -kLeft, kLeft, -kSuperior, kSuperior};
// In the order of SliceAxis.
constexpr std::array kSliceViews{PatientView::kLeft, PatientView::kAnterior, PatientView::kInferior};

// The side that a normal is nearest to, among those from which slices are read.
PatientView view_of(const SliceModel& slice) {
  return kSliceViews.at(slice.axis ? static_cast<int>(*slice.axis) : main_axis(slice.oblique.normal));
}

}  // namespace

std::optional<PatientStance> patient_stance(const SceneModel& scene) {
  const auto entry =
      std::ranges::find_if(scene.volumes, [](const VolumeModel& volume) { return volume.scan.has_value(); });
  const bool has_scan = entry != scene.volumes.end();
  if (!has_scan && !scene.camera.view) return {};
  const ScanModel scan = has_scan ? entry->scan.value_or(ScanModel{}) : ScanModel{};
  const bool one_slice = scan.mode == ScanView::kSlices && scan.slices.size() == 1;
  if (!scene.camera.view && scan.mode == ScanView::kSlices && !one_slice)
    return PatientStance{{normalize(kCornerView), true}, kSuperior};
  if (!scene.camera.view && !one_slice && !scan.projects()) return PatientStance{{kPosterior}, kSuperior};

  const PatientView view = scene.camera.view.value_or(one_slice ? view_of(scan.slices[0]) : PatientView::kAnterior);
  const Affine world_from_patient = has_scan ? entry->transform.world_from_object() : Affine();
  const Vec3 forward = kForward.at(static_cast<int>(view));
  PatientStance stance{{normalize(world_from_patient.vector(forward)), true, scan.is_grey()},
                       normalize(world_from_patient.vector(forward.z == 0 ? kSuperior : -kPosterior))};
  if (one_slice && !scan.slices[0].axis && !scene.camera.view) {
    const Vec3 normal = normalize(scan.slices[0].oblique.normal);
    stance.facing.forward = dot(normal, stance.facing.forward) < 0 ? -normal : normal;
  }
  return stance;
}

}  // namespace sfumato
