#include "shot/grid_choice.h"

#include <algorithm>
#include <initializer_list>
#include <vector>

#include "core/text.h"
#include "core/wording.h"

namespace sfumato {
namespace {

using Words = std::initializer_list<std::string_view>;

constexpr std::size_t kMostListed = 24;

// "Flame_noise2" has the words "flame" and "noise", and "velX" has "vel" and "x".
std::vector<std::string> words_of(const std::string& name) {
  std::vector<std::string> words(1);
  char before = ' ';
  for (const char c : name) {
    const bool upper = c >= 'A' && c <= 'Z';
    const bool letter = upper || (c >= 'a' && c <= 'z');
    if ((!letter || (upper && before >= 'a' && before <= 'z')) && !words.back().empty()) words.emplace_back();
    if (letter) words.back() += static_cast<char>(c | 0x20);
    before = c;
  }
  return words;
}

bool mentions(const VdbGrid& grid, Words wanted) {
  return std::ranges::any_of(words_of(grid.name),
                             [&](const std::string& word) { return std::ranges::find(wanted, word) != wanted.end(); });
}

bool is_good_scalar(const VdbGrid& grid) { return grid.kind == GridKind::kScalar && grid.flaw.empty(); }

// The first good scalar grid that is called by the earliest of the words, or else that mentions it.
const VdbGrid* first_called(std::span<const VdbGrid> grids, Words words) {
  for (const std::string_view word : words) {
    for (const VdbGrid& grid : grids) {
      if (is_good_scalar(grid) && lowercase(grid.name) == word) return &grid;
    }
    for (const VdbGrid& grid : grids) {
      if (is_good_scalar(grid) && mentions(grid, {word})) return &grid;
    }
  }
  return nullptr;
}

// Higher is likelier, and 0 is never.
int density_rank(const VdbGrid& grid) {
  if (!grid.flaw.empty() || (grid.kind != GridKind::kScalar && grid.kind != GridKind::kLevelSet)) return 0;
  if (grid.name == "density") return 7;
  if (mentions(grid, {"shadow", "temperature", "temp",     "heat",       "flame", "flames", "burn", "fuel",
                      "react",  "emission",    "velocity", "vel",        "v",     "velx",   "vely", "velz",
                      "speed",  "force",       "pressure", "divergence", "rest",  "color",  "cd",   "flags"})) {
    return 0;
  }
  if (grid.kind == GridKind::kLevelSet) return 1;
  if (mentions(grid, {"density", "dens"})) return mentions(grid, {"in", "inflow"}) ? 2 : 6;
  if (mentions(grid, {"smoke", "fog", "cloud", "soot", "dust"})) return 5;
  if (mentions(grid, {"fire"})) return 0;
  return grid.grid_class == "fog volume" ? 4 : 3;
}

std::string limited_list(std::vector<std::string> items) {
  if (items.size() > kMostListed) {
    const std::size_t more = items.size() - kMostListed;
    items.resize(kMostListed);
    items.push_back(fmt::format("{} more", more));
  }
  return listed(items, "and");
}

std::string described(const VdbGrid& grid) {
  return in_quotes(grid.selector) + (grid.flaw.empty() ? "" : " (" + grid.flaw + ')');
}

}  // namespace

const VdbGrid* likeliest_density(std::span<const VdbGrid> grids) {
  const auto best = std::ranges::max_element(grids, {}, density_rank);
  return best != grids.end() && density_rank(*best) > 0 ? &*best : nullptr;
}

const VdbGrid* likeliest_flame(std::span<const VdbGrid> grids) {
  const VdbGrid* flame = first_called(grids, {"flame", "flames", "fire", "heat", "burn"});
  return flame != nullptr && density_rank(*flame) == 0 ? flame : nullptr;
}

const VdbGrid* likeliest_temperature(std::span<const VdbGrid> grids) {
  return first_called(grids, {"temperature", "temp"});
}

const VdbGrid* likeliest_velocity(std::span<const VdbGrid> grids) {
  const auto found = std::ranges::find_if(grids, [](const VdbGrid& grid) {
    return grid.kind == GridKind::kVector && mentions(grid, {"velocity", "vel", "v"});
  });
  return found != grids.end() ? &*found : nullptr;
}

std::optional<std::array<const VdbGrid*, 3>> velocity_components(std::span<const VdbGrid> grids,
                                                                 const std::optional<std::string>& stem) {
  for (const std::string& start : stem ? std::vector{*stem} : std::vector<std::string>{"velocity", "vel", "v"}) {
    for (const char* separator : {".", "_", ""}) {
      std::array<const VdbGrid*, 3> components{};
      for (const VdbGrid& grid : grids) {
        for (int axis = 0; axis < 3; ++axis) {
          if (lowercase(grid.name) == lowercase(start) + separator + "xyz"[axis]) components[axis] = &grid;
        }
      }
      if (std::ranges::count(components, nullptr) == 0) return components;
    }
  }
  return {};
}

std::string grid_list(std::span<const VdbGrid> grids) {
  std::vector<std::string> items;
  for (const VdbGrid& grid : grids) items.push_back(described(grid));
  return items.empty() ? "no grids" : limited_list(std::move(items));
}

std::string passed_over(std::span<const VdbGrid> grids, std::span<const VdbGrid* const> used) {
  std::vector<std::string> items;
  for (const VdbGrid& grid : grids) {
    if (std::ranges::count(used, &grid) == 0 && (!grid.flaw.empty() || density_rank(grid) > 0))
      items.push_back(described(grid));
  }
  return limited_list(std::move(items));
}

}  // namespace sfumato
