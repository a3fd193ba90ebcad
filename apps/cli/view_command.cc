#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <system_error>

#include "commands.h"
#include "sfumato/error.h"

namespace sfumato::cli {

// The viewer is a program of its own, so that this one needs neither Qt nor a display.
void run_view(const std::vector<std::string>& inputs) {
  const auto is_set = [](const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr && *value != '\0';
  };
  if (std::ranges::none_of(std::array{"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"}, is_set)) {
    throw InputError("there is no display to open a window on; use `sfumato render` to write a picture instead");
  }
  const std::filesystem::path viewer =
      std::filesystem::read_symlink("/proc/self/exe").replace_filename("sfumato-viewer");
  if (!std::filesystem::exists(viewer)) {
    throw std::runtime_error(
        "the viewer is not installed; install sfumato-viewer, or Qt 6 (qt6-base-dev) and build again, or use "
        "`sfumato render`");
  }
  std::vector<std::string> words{viewer.string(), "--"};
  words.insert(words.end(), inputs.begin(), inputs.end());
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  execv(viewer.c_str(), pointers.data());
  throw std::system_error(errno, std::generic_category(), viewer.string());
}

}  // namespace sfumato::cli
