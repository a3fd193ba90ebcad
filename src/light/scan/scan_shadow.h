#pragma once

#include "light/smooth/openness.h"
#include "scan/occupancy.h"
#include "stage/scan_shading.h"
#include "stage/stage.h"

namespace sfumato {

// A scan under one transfer function.
struct ClassifiedScan {
  ClassifiedScan(const ScanVolume& volume, const BlockRanges& blocks, int levels_per_piece)
      : table(*volume.scan, volume.transfer, levels_per_piece), occupancy(blocks, table) {}

  TransferTable table;
  Occupancy occupancy;
};

// What stands in for a scan as it blocks light.
struct ScanShadow {
  // The proxy has about `most_cells` or fewer in the scan's box.
  ScanShadow(const ScanVolume& volume, const ClassifiedScan& classified, double most_cells);

  Medium proxy;  // Its density is the scan's extinction, averaged over a few voxels. It may be empty.
  Openness openness;

 private:
  ScanShadow(const ScanVolume& volume, const ExtinctionGrid& matter, Rgb albedo);
};

}  // namespace sfumato
