#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scene/exploration_model.h"
#include "scene/placement_model.h"
#include "stage/scan_volume.h"

namespace sfumato {

struct RawModel {
  enum class Type { kUint8, kInt8, kUint16, kInt16, kUint32, kInt32, kFloat32, kFloat64 };
  enum class Endian { kLittle, kBig };

  Vec3 size;
  Type type = Type::kUint8;
  Endian endian = Endian::kLittle;
  double header_bytes = 0;
};

struct TransferModel {
  Rows points;  // Value, red, green, blue, opacity.
  std::optional<double> unit_distance;
  Rows gradient_opacity;  // Magnitude, factor.
};

struct FinishModel {
  std::optional<double> ambient, diffuse, specular, shininess;
};

enum class SliceAxis { kSagittal, kCoronal, kAxial };  // Across X, Y and Z of patient space.

struct SliceModel {
  std::optional<SliceAxis> axis;  // Left out, the slice is `oblique`.
  std::optional<double> position;
  Plane oblique;
};

struct LabelsModel {
  std::optional<std::string> file;
  Rows colors;  // Label, red, green, blue, opacity.
  double opacity = 1;
};

enum class ScanView { kVolume, kIsosurface, kMaximum, kMinimum, kAverage, kSlices, kLabels };

// The keys of an entry of `volumes` that is a scan.
struct ScanModel {
  std::optional<int> series;
  std::optional<RawModel> raw;
  std::optional<Vec3> spacing;
  std::optional<ScanView> mode;
  std::optional<std::string> transfer_name;  // A preset or a file, in place of `transfer`.
  std::optional<TransferModel> transfer;
  std::optional<ScanShading> shading;
  FinishModel finish;
  std::optional<double> isovalue;
  Rgb color{0.8, 0.72, 0.58};
  std::optional<double> window, level;  // A named window sets both.
  std::vector<SliceModel> slices;
  std::optional<Box> crop;
  std::vector<Plane> clips;
  std::optional<LabelsModel> labels;
  std::optional<ExplorationModel> exploration;

  [[nodiscard]] bool projects() const {
    return mode == ScanView::kMaximum || mode == ScanView::kMinimum || mode == ScanView::kAverage;
  }
  // Whether it is shown in greys alone, which no light changes.
  [[nodiscard]] bool is_grey() const { return projects() || mode == ScanView::kSlices; }
  [[nodiscard]] bool has_label_file() const { return labels && labels->file; }
};

// Among the keys of the entry itself, which may give them only if it `is_scan`.
void declare_scan_keys(Options& options, ScanModel& scan, bool is_scan);

}  // namespace sfumato
