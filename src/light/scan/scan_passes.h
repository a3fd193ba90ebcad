#pragma once

#include <memory>
#include <vector>

#include "light/light_source.h"
#include "light/memo.h"
#include "light/scan/lit_scan.h"

namespace sfumato {

// How finely scans are classified and shadowed.
struct ScanPlan {
  int levels_per_piece = 256;
  double most_shadow_cells = 5e6;
  MapSettings map;
};

// The part of LightPasses that holds the passes of scans.
class ScanPasses {
 public:
  explicit ScanPasses(Ledger& ledger) : ledger_(ledger) {}

  // The media that cast the scans' shadows. None is empty.
  std::vector<Medium> proxies(const std::vector<ScanVolume>& scans, const ScanPlan& plan);

  // `light_dependencies` are those of all of the lighting but the eye.
  std::shared_ptr<LitScan> prepare(const ScanVolume& volume, const ScanPlan& plan, const Lighting& lighting,
                                   const Dependencies& light_dependencies);

  void sweep();
  void release_lit_bricks();
  void release_shadow_bricks();

 private:
  std::shared_ptr<const ClassifiedScan> classify(const ScanVolume& volume, const ScanPlan& plan);
  std::shared_ptr<const ScanShadow> shadow_of(const ScanVolume& volume, const ScanPlan& plan);

  Ledger& ledger_;
  Memo<BlockRanges> ranges_;
  Memo<ClassifiedScan> classified_;
  Memo<ScanShadow> shadows_;
  Memo<OpennessBricks> openness_bricks_;
  Memo<LazyTable<SmoothBrick>> smooth_bricks_;
  Memo<ShadowBricks> shadow_bricks_;
  Memo<LitScan> scans_;
};

}  // namespace sfumato
