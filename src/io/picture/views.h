#pragma once

#include <string>

#include "image/display.h"
#include "sfumato/picture.h"

namespace sfumato {

// Whether it is one of the two views that need no OpenColorIO. Both are for an sRGB display.
bool is_built_in(const Presentation& presentation);

// A built-in view, or one of the configuration that the OCIO variable names. Refuses others, listing the known ones.
ViewTransform find_view(const Presentation& presentation);

// What the "ocio" module offers.
class ConfiguredViews {
 public:
  virtual ~ConfiguredViews() = default;
  [[nodiscard]] virtual ViewTransform find(const std::string& config_file, const Presentation& presentation) const = 0;
};

}  // namespace sfumato
