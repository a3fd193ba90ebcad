#include "io/picture/views.h"

#include <cstdlib>

#include "core/error.h"
#include "core/module.h"

namespace sfumato {

bool is_built_in(const Presentation& presentation) {
  return presentation.display.empty() && (presentation.view == "standard" || presentation.view == "filmic");
}

ViewTransform find_view(const Presentation& presentation) {
  if (is_built_in(presentation)) return presentation.view == "filmic" ? filmic_view() : standard_view();
  const char* config_file = std::getenv("OCIO");
  if (config_file != nullptr && *config_file != '\0') {
    return load_module<ConfiguredViews>("ocio").find(config_file, presentation);
  }
  if (!presentation.display.empty()) {
    refuse("image.display: \"{}\" needs an OpenColorIO configuration; name one in the OCIO environment variable",
           presentation.display);
  }
  refuse(
      "image.view: no view is called \"{}\"; use standard or filmic, or name an OpenColorIO configuration in the OCIO "
      "environment variable",
      presentation.view);
}

}  // namespace sfumato
