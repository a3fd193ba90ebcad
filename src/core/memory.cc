#include "core/memory.h"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <optional>
#include <string>

#include "core/error.h"

namespace sfumato {

namespace {

constexpr double kTooSmallToAsk = 32e6;  // Asking reads a few files.

// The number after `label` in a file of the kernel's, or its first number.
std::optional<double> number_in_file(const std::string& path, std::string_view label = {}) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  for (std::string word; !label.empty() && file >> word && word != label;) continue;
  double number = 0;
  return file >> number ? std::optional(number) : std::nullopt;
}

// A limit on any group above this process's counts too. Cached files can be dropped, so they count as free.
double free_in_control_groups() {
  std::string group;
  std::ifstream groups("/proc/self/cgroup");
  while (std::getline(groups, group) && !group.starts_with("0::")) continue;
  double free = std::numeric_limits<double>::infinity();
  if (!group.starts_with("0::")) return free;
  for (group.erase(0, 3);; group.erase(group.rfind('/'))) {
    const std::string folder = "/sys/fs/cgroup" + group;
    if (const auto limit = number_in_file(folder + "/memory.max")) {
      free = std::min(free, *limit - number_in_file(folder + "/memory.stat", "anon").value_or(0));
    }
    if (group.find('/') == std::string::npos) return free;
  }
}

std::string in_words(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6) : fmt::format("{:.1f} GB", bytes / 1e9);
}

// The least that the machine, this process's control group and `ulimit` leave.
double available_memory_bytes() {
  double free = free_in_control_groups();
  if (const auto kilobytes = number_in_file("/proc/meminfo", "MemAvailable:")) {
    free = std::min(free, 1024 * (*kilobytes + number_in_file("/proc/meminfo", "SwapFree:").value_or(0)));
  }
  for (const auto& [resource, used] : {std::pair(RLIMIT_AS, "VmSize:"), std::pair(RLIMIT_DATA, "VmData:")}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      const double taken = 1024 * number_in_file("/proc/self/status", used).value_or(0);
      free = std::min(free, static_cast<double>(limit.rlim_cur) - taken);
    }
  }
  return std::max(free, 0.0);
}

}  // namespace

void require_memory(double bytes, std::string_view what, std::string_view remedy) {
  if (bytes < kTooSmallToAsk) return;
  const double free = available_memory_bytes();
  if (bytes > free) refuse("{} needs {} of memory, and {} are free; {}", what, in_words(bytes), in_words(free), remedy);
}

}  // namespace sfumato
