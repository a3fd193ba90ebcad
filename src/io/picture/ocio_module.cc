#include <OpenColorIO/OpenColorIO.h>
#include <strings.h>

#include <algorithm>
#include <functional>
#include <string>

#include "core/error.h"
#include "core/files.h"
#include "core/module.h"
#include "io/picture/views.h"

namespace sfumato {
namespace {

namespace ocio = OCIO_NAMESPACE;

// Pictures are linear Rec. 709, which need not be the configuration's working space: under ACES it is not.
const char* source_space(const ocio::Config& config) {
  for (const char* name : {"lin_rec709_scene", "lin_rec709", "lin_rec709_srgb", "lin_srgb", "Linear Rec.709 (sRGB)",
                           "Linear Rec.709", "Utility - Linear - sRGB", "scene-linear Rec.709-sRGB"}) {
    if (config.getColorSpace(name)) return name;
  }
  return ocio::ROLE_SCENE_LINEAR;
}

// The configuration's spelling of a display or a view.
std::string choose(const char* kind, const std::string& wanted, int count, const std::function<const char*(int)>& name,
                   const std::string& config_file) {
  std::string known;
  for (int i = 0; i < count; ++i) {
    if (strcasecmp(name(i), wanted.c_str()) == 0) return name(i);
    known += fmt::format("{}\"{}\"", i > 0 ? ", " : "", name(i));
  }
  refuse("image.{0}: {1} has no {0} called \"{2}\"; use one of {3}", kind, config_file, wanted, known);
}

ocio::ConstCPUProcessorRcPtr processor_for(const std::string& config_file, const Presentation& presentation) {
  const ocio::ConstConfigRcPtr config = ocio::Config::CreateFromFile(config_file.c_str());
  const std::string display = choose(
      "display", presentation.display.empty() ? config->getDefaultDisplay() : presentation.display,
      config->getNumDisplays(), [&](int i) { return config->getDisplay(i); }, config_file);
  const std::string view = choose(
      "view", presentation.view == "default" ? config->getDefaultView(display.c_str()) : presentation.view,
      config->getNumViews(display.c_str()), [&](int i) { return config->getView(display.c_str(), i); }, config_file);
  return config->getProcessor(source_space(*config), display.c_str(), view.c_str(), ocio::TRANSFORM_DIR_FORWARD)
      ->getDefaultCPUProcessor();
}

class OcioViews : public ConfiguredViews {
 public:
  [[nodiscard]] ViewTransform find(const std::string& config_file, const Presentation& presentation) const override {
    try {
      if (!config_file.starts_with("ocio://")) read_start(config_file, 1);
      return
          [processor = processor_for(config_file, presentation)](std::span<float> rgb, std::span<std::uint8_t> codes) {
            ocio::PackedImageDesc row(rgb.data(), std::ssize(rgb) / 3, 1, 3);
            processor->apply(row);
            std::ranges::transform(rgb, codes.begin(), nearest_code);
          };
    } catch (const ocio::Exception& error) {
      std::string reason = error.what();
      std::ranges::replace(reason, '\n', ' ');
      refuse("{}: OpenColorIO cannot use it ({}); mend it, or change the OCIO environment variable", config_file,
             reason);
    }
  }
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::ConfiguredViews, sfumato::OcioViews)
