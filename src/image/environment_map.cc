#include "image/environment_map.h"

#include <algorithm>
#include <cstdint>

namespace sfumato {

namespace {

constexpr int kSearchRows = 128;
constexpr int kRestRows = 32;
constexpr int kMostSharpSources = 4;
constexpr double kSourceRadius = radians(6);
constexpr double kSurroundRadius = radians(12);
// A source starts to be taken out of the map at this share of all the power, and is all taken at twice that. It fades
// in so that a sequence of maps does not flicker.
constexpr double kLeastShare = 0.01;

// Calls `visit(from, to, start, end)` for each pair of cells that overlap, when 0..1 is cut evenly in two ways.
template <class Visit>
void for_each_overlap(int from_count, int to_count, const Visit& visit) {
  double start = 0;
  for (int from = 0, to = 0; from < from_count && to < to_count;) {
    const std::int64_t lead = std::int64_t{from + 1} * to_count - std::int64_t{to + 1} * from_count;
    const double end = lead <= 0 ? (from + 1.0) / from_count : (to + 1.0) / to_count;
    visit(from, to, start, end);
    start = end;
    from += lead <= 0 ? 1 : 0;
    to += lead >= 0 ? 1 : 0;
  }
}

// The map at another size, with the same power from each part of the sky.
Texture resized(const Texture& map, int rows) {
  Texture result{2 * rows, rows, std::vector<float>(std::size_t{6} * rows * rows)};
  struct Overlap {
    int from, to;
    float width;
  };
  std::vector<Overlap> columns;
  for_each_overlap(map.width, result.width, [&](int from, int to, double left, double right) {
    columns.push_back({3 * from, 3 * to, static_cast<float>(right - left)});
  });
  for_each_overlap(map.height, rows, [&](int from_row, int to_row, double top, double bottom) {
    const auto share = static_cast<float>(2 * kPi * (std::cos(kPi * top) - std::cos(kPi * bottom)) /
                                          texel_solid_angle(result, to_row));
    const float* from = &map.rgb[std::size_t{3} * from_row * map.width];
    float* to = &result.rgb[std::size_t{3} * to_row * result.width];
    for (const Overlap& column : columns) {
      for (int c = 0; c < 3; ++c) to[column.to + c] += from[column.from + c] * (share * column.width);
    }
  });
  return result;
}

// Takes sharp sources out of a map, the brightest first.
class SourceFinder {
 public:
  explicit SourceFinder(Texture& map) : map_(map), searched_(map.rgb.size() / 3) {
    for (int row = 0; row < map.height; ++row) {
      const double solid_angle = texel_solid_angle(map, row);
      for (int column = 0; column < map.width; ++column) power_ += mean(texel(map, index(column, row))) * solid_angle;
    }
  }

  // What stands out from its surroundings round the brightest texel that has not been tried, if that is enough.
  std::optional<SharpSource> take_next() {
    const std::vector<Near> near = texels_near(brightest());
    Rgb surround;
    double surround_angle = 0;
    for (const Near& t : near) {
      if (t.inside) continue;
      surround += texel(map_, t.index) * t.solid_angle;
      surround_angle += t.solid_angle;
    }
    // A source stands well above its surroundings, or else it is only the edge of something wide.
    const Rgb level = surround * (1.5 / surround_angle);
    const auto excess = [&](const Near& t) { return t.inside ? max(texel(map_, t.index) - level, Rgb{}) : Rgb{}; };
    SharpSource source;
    for (const Near& t : near) {
      source.irradiance += excess(t) * t.solid_angle;
      source.toward += t.toward * (mean(excess(t)) * t.solid_angle);
      if (t.inside) searched_[t.index] = true;
    }
    const double taken = std::min(mean(source.irradiance) / (kLeastShare * power_) - 1, 1.0);
    if (!(taken > 0)) return std::nullopt;
    for (const Near& t : near) {
      const Rgb left = texel(map_, t.index) - excess(t) * taken;
      for (int c = 0; c < 3; ++c) map_.rgb[3 * t.index + c] = static_cast<float>(left[c]);
    }
    return SharpSource{normalize(source.toward), source.irradiance * taken};
  }

 private:
  struct Near {
    std::size_t index;
    Vec3 toward;
    double solid_angle;
    bool inside;  // The source, and not its surroundings.
  };

  [[nodiscard]] std::size_t index(int column, int row) const {
    return static_cast<std::size_t>(row) * map_.width + column;
  }
  [[nodiscard]] Vec3 toward(int column, int row) const {
    return direction_in_map((column + 0.5) / map_.width, (row + 0.5) / map_.height);
  }

  [[nodiscard]] int brightest() const {
    int best = 0;
    double most = -1;
    for (std::size_t i = 0; i < searched_.size(); ++i) {
      if (searched_[i] || mean(texel(map_, i)) <= most) continue;
      most = mean(texel(map_, i));
      best = static_cast<int>(i);
    }
    return best;
  }

  [[nodiscard]] std::vector<Near> texels_near(int middle) const {
    const int middle_row = middle / map_.width;
    const Vec3 axis = toward(middle % map_.width, middle_row);
    const int reach = static_cast<int>(kSurroundRadius / kPi * map_.height) + 1;
    std::vector<Near> near;
    for (int row = std::max(middle_row - reach, 0); row < std::min(middle_row + reach + 1, map_.height); ++row) {
      for (int column = 0; column < map_.width; ++column) {
        const Vec3 direction = toward(column, row);
        const double cosine = dot(direction, axis);
        if (cosine < std::cos(kSurroundRadius)) continue;
        near.push_back({index(column, row), direction, texel_solid_angle(map_, row), cosine > std::cos(kSourceRadius)});
      }
    }
    return near;
  }

  Texture& map_;
  std::vector<bool> searched_;
  double power_ = 0;
};

}  // namespace

Vec3 direction_in_map(double u, double v) {
  const double longitude = 2 * kPi * (u - 0.5);
  return {std::sin(kPi * v) * std::sin(longitude), std::cos(kPi * v), -std::sin(kPi * v) * std::cos(longitude)};
}

std::array<double, 2> place_in_map(Vec3 toward) {
  return {0.5 + std::atan2(toward.x, -toward.z) / (2 * kPi), std::acos(std::clamp(toward.y, -1.0, 1.0)) / kPi};
}

double texel_solid_angle(const Texture& map, int row) {
  return 2 * kPi / map.width * (std::cos(kPi * row / map.height) - std::cos(kPi * (row + 1) / map.height));
}

Rgb radiance_in_map(const Texture& map, Vec3 toward) {
  const auto [u, v] = place_in_map(toward);
  return map.sample(u, std::clamp(v, 0.5 / map.height, 1 - 0.5 / map.height), Texture::Edge::kRepeat);
}

EnvironmentMap::EnvironmentMap(Texture map, std::optional<SharpSource> sun_beside_map)
    : picture(std::move(map)), sun(sun_beside_map) {
  if (sun) sharp.push_back(*sun);
  if (sun || picture.rgb.size() == 3) {
    rest = resized(picture, kRestRows);
    return;
  }
  Texture searched = resized(picture, kSearchRows);
  SourceFinder finder(searched);
  // A glint may be brighter than a source that has more power.
  for (int tries = 0; tries < 2 * kMostSharpSources && sharp.size() < kMostSharpSources; ++tries) {
    if (const std::optional<SharpSource> source = finder.take_next()) sharp.push_back(*source);
  }
  rest = resized(searched, kRestRows);
}

}  // namespace sfumato
