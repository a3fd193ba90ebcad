#pragma once

#include "scene/placement_model.h"

namespace sfumato {

// The keys of an entry of `volumes` that is a scan.
struct ScanModel {};

}  // namespace sfumato
