#pragma once

#include "sfumato/picture.h"

namespace sfumato {

// The pictures have one size. A value that is not finite counts as wholly wrong.
Comparison compare_pixels(const Picture& picture, const Picture& reference);

}  // namespace sfumato
