#include "light/scan/scan_passes.h"

namespace sfumato {

namespace {

template <class Item>
void add_all(Dependencies& dependencies, const std::vector<Item>& items) {
  dependencies.add(items.size());
  for (const Item& item : items) dependencies.add(item);
}

// All but the scan's values that decides where its matter is.
void add_shape(Dependencies& dependencies, const ScanVolume& volume) {
  dependencies.add(volume.world_from_voxel, volume.tint.has_value());
  add_all(dependencies, volume.clips);
  add_all(dependencies, volume.transfer.gradient_opacity);
  if (!volume.tint) return;
  dependencies.add(volume.tint->indices);
  add_all(dependencies, volume.tint->palette);
}

}  // namespace

std::shared_ptr<const ClassifiedScan> ScanPasses::classify(const ScanVolume& volume, const ScanPlan& plan) {
  const auto ranges =
      ranges_.get(Dependencies(volume.scan), [&] { return std::make_shared<BlockRanges>(*volume.scan); });
  Dependencies dependencies(volume.scan, plan.levels_per_piece, volume.transfer.unit_distance);
  add_all(dependencies, volume.transfer.points);
  return classified_.get(std::move(dependencies),
                         [&] { return std::make_shared<ClassifiedScan>(volume, *ranges, plan.levels_per_piece); });
}

std::shared_ptr<const ScanShadow> ScanPasses::shadow_of(const ScanVolume& volume, const ScanPlan& plan) {
  const auto classified = classify(volume, plan);
  Dependencies dependencies(classified, plan.most_shadow_cells);
  add_shape(dependencies, volume);
  return shadows_.get(std::move(dependencies),
                      [&] { return std::make_shared<ScanShadow>(volume, *classified, plan.most_shadow_cells); });
}

std::vector<Medium> ScanPasses::proxies(const std::vector<ScanVolume>& scans, const ScanPlan& plan) {
  std::vector<Medium> media;
  for (const ScanVolume& volume : scans) {
    if (!casts_shadows(volume)) continue;
    if (const auto shadow = shadow_of(volume, plan); !shadow->proxy.density->empty()) media.push_back(shadow->proxy);
  }
  return media;
}

std::shared_ptr<LitScan> ScanPasses::prepare(const ScanVolume& volume, const ScanPlan& plan, const Lighting& lighting,
                                             const Dependencies& light_dependencies) {
  const auto classified = volume.mode == ScanMode::kVolume ? classify(volume, plan) : nullptr;
  const auto shadow = casts_shadows(volume) ? shadow_of(volume, plan) : nullptr;
  Dependencies dependencies;
  if (volume.shading != ScanShading::kNone) {
    dependencies = light_dependencies;
    dependencies.add(lighting.parallel_view, lighting.eye, volume.finish);
  }
  dependencies.add(volume.scan, classified, shadow, volume.mode, volume.shading, volume.window);
  add_shape(dependencies, volume);
  add_all(dependencies, volume.slices);
  std::shared_ptr<LitScan> scan =
      scans_.get(std::move(dependencies), [&] { return std::make_shared<LitScan>(volume, ledger_); });
  scan->classified = classified;
  scan->shadow = shadow;
  scan->shadows.clear();
  if (shadow == nullptr) return scan;
  scan->openness = openness_bricks_.get(Dependencies(shadow), [&] {
    return std::make_shared<OpennessBricks>(scan->brick_count(), 2 * kScanBrickVoxels, ledger_.brick_bytes);
  });
  if (lighting.smooth != nullptr) {
    scan->smooth = smooth_bricks_.get(Dependencies(shadow, lighting.smooth), [&] {
      return std::make_shared<LazyTable<SmoothBrick>>(scan->brick_count(), 1, ledger_.brick_bytes);
    });
  }
  for (const LightSource& source : lighting.sources) {
    auto& shadows = scan->shadows.emplace_back();
    for (const Occluder& occluder : source.occluders) {
      shadows.push_back(shadow_bricks_.get(Dependencies(occluder.map, shadow), [&] {
        return std::make_shared<ShadowBricks>(scan->brick_count(), kScanBrickVoxels, ledger_.brick_bytes);
      }));
    }
  }
  return scan;
}

void ScanPasses::sweep() {
  scans_.sweep();
  shadow_bricks_.sweep();
  openness_bricks_.sweep();
  smooth_bricks_.sweep();
  shadows_.sweep();
  classified_.sweep();
  ranges_.sweep();
}

void ScanPasses::release_lit_bricks() {
  scans_.for_each([](const LitScan& scan) { scan.bricks.clear(); });
}

void ScanPasses::release_shadow_bricks() {
  shadow_bricks_.for_each([](ShadowBricks& bricks) { bricks.clear(); });
  openness_bricks_.for_each([](OpennessBricks& bricks) { bricks.clear(); });
  smooth_bricks_.for_each([](LazyTable<SmoothBrick>& bricks) { bricks.clear(); });
}

}  // namespace sfumato
