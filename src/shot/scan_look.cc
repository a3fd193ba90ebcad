#include "shot/scan_look.h"

#include <numeric>

#include "scan/presets.h"
#include "shot/rounding.h"
#include "shot/scan_labels.h"

namespace sfumato {

namespace {

constexpr double kUnlabelledOpacity = 0.001;  // Leaves a ghost of the body round its labels.
constexpr std::size_t kMostLabelsToList = 256;
constexpr std::array<const char*, 3> kAxisNames{"sagittal", "coronal", "axial"};

bool names_transfer(const ScanModel& scan) {
  return scan.transfer_name || (scan.transfer && !scan.transfer->points.empty());
}

bool leaves_transfer_open(const ScanModel& scan) {
  return scan.mode.value_or(ScanView::kVolume) == ScanView::kVolume &&
         (!names_transfer(scan) || is_fitted_preset(scan.transfer_name.value_or("")));
}

bool leaves_isovalue_open(const ScanModel& scan) {
  return scan.mode == ScanView::kIsosurface && !scan.isovalue && !scan.level;
}

bool leaves_window_open(const ScanModel& scan) {
  return (scan.is_grey() || !scan.slices.empty()) && scan.mode != ScanView::kLabels && (!scan.window || !scan.level);
}

bool leaves_slices_open(const ScanModel& scan) { return scan.mode == ScanView::kSlices && scan.slices.empty(); }

class ScanFitter {
 public:
  ScanFitter(std::size_t index, const ScanModel& scan, const Affine& world_from_patient, Subject& subject,
             SceneDocument& fitted)
      : index_(index),
        entry_(fmt::format("volumes.{}.", index)),
        scan_(scan),
        scale_(world_from_patient.mean_scale()),
        subject_(subject),
        survey_(subject.scan_survey(index)),
        fitted_(fitted) {}

  void fit() {
    const bool colours_labels = scan_.labels && !scan_.labels->file;
    const bool seems_labels = !scan_.transfer_name && !scan_.transfer && !scan_.labels && survey_.is_label_map();
    if (!scan_.mode && (colours_labels || seems_labels)) {
      scan_.mode = ScanView::kLabels;
      fitted_.assign_text(entry_ + "mode", "labels");
      fit_label_colors();
    }
    if (leaves_transfer_open(scan_)) fit_transfer();
    if (leaves_isovalue_open(scan_)) fitted_.assign(entry_ + "isovalue", short_value(likeliest_isovalue(survey_)));
    if (leaves_window_open(scan_)) fit_window();
    if (leaves_slices_open(scan_)) fit_slices();
  }

 private:
  // To about a thousandth of the range of values.
  [[nodiscard]] double short_value(double value) const {
    const double range = survey_.quantile(0.999) - survey_.quantile(0.001);
    return range > 0 ? rounded_to(value, range / 500) : rounded(value, 7);
  }

  void fit_transfer() {
    const bool for_labels = scan_.has_label_file() && !scan_.transfer_name;
    const std::string preset = scan_.transfer_name.value_or(std::string(likeliest_preset(survey_)));
    const Transfer transfer = scaled(for_labels ? neutral_transfer(survey_) : preset_transfer(preset, survey_), scale_);
    Rows points;
    for (const auto& [value, color, opacity] : transfer.points)
      points.push_back({short_value(value), color.x, color.y, color.z, opacity});
    if (scan_.transfer_name) fitted_.set(entry_ + "transfer", "{}");
    fitted_.assign(entry_ + "transfer.points", points);
    if (!fitted_.has(entry_ + "transfer.unit_distance"))
      fitted_.assign(entry_ + "transfer.unit_distance", rounded(transfer.unit_distance));
    if (for_labels) fit_label_colors();
  }

  void fit_label_colors() {
    const LabelsModel given = scan_.labels.value_or(LabelsModel{});
    const std::string key = entry_ + "labels";
    if (given.file && !fitted_.has(key + ".file")) {
      fitted_.set(key, "{}");
      fitted_.assign_text(key + ".file", *given.file);
    }
    std::size_t count = given.colors.size();
    const auto add_row = [&](int label, Rgb color, double opacity) {
      if (count == 0) fitted_.set(key + ".colors", "[]");
      fitted_.set(fmt::format("{}.colors.{}", key, count++),
                  fmt::format("[{}, {}, {}, {}, {}]", label, color.x, color.y, color.z, opacity));
    };
    if (given.file && std::ranges::none_of(given.colors, [](const auto& row) { return row[0] == 0; }))
      add_row(0, Rgb::all(1), kUnlabelledOpacity);
    if (!given.colors.empty() || fitted_.has(key + ".opacity")) return;
    const std::vector<int> numbers = subject_.label_numbers(index_);
    for (std::size_t i = 1; i < numbers.size() && numbers.size() <= kMostLabelsToList; ++i)
      add_row(numbers[i], label_color(numbers[i]), 1);
  }

  [[nodiscard]] Interval grey_values() const {
    if (scan_.mode == ScanView::kMaximum) return maximum_values(survey_);
    if (scan_.mode == ScanView::kMinimum && survey_.is_hounsfield()) return {-1050, -500};
    Interval means = survey_.line_means();
    if (survey_.is_hounsfield()) means.near = std::max(means.near, -1000.0);
    return scan_.mode == ScanView::kAverage && !means.empty() ? means : slice_values(survey_);
  }

  void fit_window() {
    const Interval values = grey_values();
    if (!scan_.window) fitted_.assign(entry_ + "window", rounded(values.length()));
    if (!scan_.level) fitted_.assign(entry_ + "level", short_value(std::midpoint(values.near, values.far)));
  }

  void fit_slices() {
    const ScanLayout& layout = survey_.layout();
    const Vec3 middle = layout.world_from_voxel.point((layout.size - Int3::all(1)).as<double>() / 2);
    const Vec3 position = rounded_to(middle, least(layout.spacing()) / 20);
    const int thinnest = main_axis(Vec3::all(kMaxScanSide + 1) - layout.size.as<double>());
    const bool is_one_slice = layout.size[thinnest] == 1;
    fitted_.set(entry_ + "slices", "[]");
    for (int axis = 0, count = 0; axis < 3; ++axis) {
      if (is_one_slice && axis != main_axis(layout.world_from_voxel.column(thinnest))) continue;
      fitted_.set(fmt::format("{}slices.{}", entry_, count++),
                  fmt::format(R"({{"axis": "{}", "position": {}}})", kAxisNames.at(axis), position[axis]));
    }
  }

  std::size_t index_;
  std::string entry_;
  ScanModel scan_;
  double scale_;
  Subject& subject_;
  const ScanSurvey& survey_;
  SceneDocument& fitted_;
};

}  // namespace

bool leaves_scan_open(const ScanModel& scan) {
  return leaves_transfer_open(scan) || leaves_isovalue_open(scan) || leaves_window_open(scan) ||
         leaves_slices_open(scan) || (!scan.mode && scan.labels && !scan.labels->file);
}

void fit_scan(std::size_t index, const VolumeModel& volume, Subject& subject, SceneDocument& fitted) {
  if (!volume.scan || !leaves_scan_open(*volume.scan)) return;
  ScanFitter(index, *volume.scan, volume.transform.world_from_object(), subject, fitted).fit();
}

}  // namespace sfumato
