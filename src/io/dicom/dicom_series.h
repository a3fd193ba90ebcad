#pragma once

#include <memory>
#include <vector>

#include "io/dicom/dicom_image.h"
#include "io/scan/scan_formats.h"

namespace sfumato {

// One frame of one file.
struct DicomSlice {
  std::shared_ptr<const DicomImage> image;
  int frame = 0;
  Vec3 across{1, 0, 0}, down{0, 1, 0};  // From one pixel to the next, in millimetres.
  Vec3 position;                        // Of the first pixel's centre.
  bool placed = false;                  // The file states its position and orientation.

  [[nodiscard]] const DicomHeader& header() const { return image->header(); }
  [[nodiscard]] Vec3 normal() const { return normalize(cross(across, down)); }
  [[nodiscard]] std::optional<double> number(DicomTag tag) const { return header().number(tag, frame); }
  // The distance to the next slice, going by this one alone.
  [[nodiscard]] std::optional<double> stated_step() const;
};

// Parallel slices of one size, at different places, in order along their normal.
using DicomSeries = std::vector<DicomSlice>;

// Sorts the files' frames into series, with each phase as one, in an order that does not depend on the files' own.
std::vector<DicomSeries> sort_into_series(const std::vector<std::shared_ptr<const DicomImage>>& images);

// The chosen series of a folder and its subfolders, or the one that a file is part of. Empty if there is no DICOM file.
DicomSeries find_dicom_series(const ScanRequest& request);

}  // namespace sfumato
