// Lighting a scan's voxels.

#if defined(SFUMATO_LIGHT_SCAN_BRICK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_SCAN_BRICK_INL_H
#undef SFUMATO_LIGHT_SCAN_BRICK_INL_H
#else
#define SFUMATO_LIGHT_SCAN_BRICK_INL_H
#endif

#include "light/light_source.h"
#include "light/scan/lit_scan.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// The lit brick at a place, which must be inside the scan. It is made if need be.
const ScanBrick& find_scan_brick(const LitScan& scan, const Lighting& lighting, Int3 place);

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
