#pragma once

#include "io/dicom/dicom_series.h"

namespace sfumato {

// A slice of the scan: a slice of the series, blended with the next.
struct SliceBlend {
  std::size_t index = 0;
  double next_weight = 0;
};

// The layout gives the geometry; its slope and intercept are found here.
Scan read_dicom_voxels(const DicomSeries& series, const std::vector<SliceBlend>& blends, ScanLayout layout,
                       const ScanRequest& request);

}  // namespace sfumato
