#include "image/daylight.h"

#include <array>

namespace sfumato {

// The air is that of Hillaire, "A Scalable and Production Ready Sky and Atmosphere Rendering Technique", 2020. Sunlight
// that it scatters once is integrated along each ray, and the higher orders are a geometric series of even light.
// Lengths are in kilometres.

namespace {

constexpr double kEarthRadius = 6360;
constexpr double kAirDepth = 80;
constexpr double kEyeHeight = 0.5;
constexpr Rgb kAirScattering{5.8e-3, 13.6e-3, 33.1e-3};
constexpr double kAirScaleHeight = 8;
constexpr double kHazeScattering = 0.025;
constexpr double kHazeAlbedo = 0.9;
constexpr double kHazeScaleHeight = 1.2;
constexpr double kHazeAnisotropy = 0.76;
constexpr Rgb kOzoneAbsorption{0.65e-3, 1.88e-3, 0.085e-3};
constexpr Rgb kSunIrradiance{3.3, 3.6, 4.1};  // Above the air: white by the time that it is half way down the sky.

constexpr int kRows = 256;
constexpr int kSteps = 24;
constexpr int kMeridians = 13;  // From the sun's to the one opposite. Only the phase functions change faster than this.

Rgb exp_negative(Rgb x) { return {std::exp(-x.x), std::exp(-x.y), std::exp(-x.z)}; }

// How far a ray goes from a height until it is above the air, with `rise` the sine of its slope.
double length_in_air(double height, double rise) {
  const double r = kEarthRadius + height;
  return std::sqrt(r * r * (rise * rise - 1) + std::pow(kEarthRadius + kAirDepth, 2)) - r * rise;
}

double height_along(double height, double rise, double t) {
  const double r = kEarthRadius + height;
  return std::sqrt(r * r + t * (t + 2 * r * rise)) - kEarthRadius;
}

class Atmosphere {
 public:
  Atmosphere(double haze, Vec3 to_sun) : haze_(haze), to_sun_(to_sun) {
    for (int row = 0; row < kTableSide; ++row) {
      for (int column = 0; column < kTableSide; ++column) {
        const double height = kAirDepth * std::pow((row + 0.5) / kTableSide, 2);
        const Rgb through = transmittance(height, to_sun.y + kTableRise * (2 * (column + 0.5) / kTableSide - 1));
        for (int c = 0; c < 3; ++c) sunlight_.rgb.push_back(static_cast<float>(through[c] * kSunIrradiance[c]));
      }
    }
  }

  // From a height out to space. The Earth's shadow has a soft edge.
  [[nodiscard]] Rgb transmittance(double height, double rise) const {
    rise = std::clamp(rise, -1.0, 1.0);
    const double length = length_in_air(height, rise);
    Rgb optical_depth;
    for (int i = 0; i < kSteps; ++i) {
      const double s = (i + 0.5) / kSteps;
      optical_depth +=
          matter_at(std::max(height_along(height, rise, length * s * s), -20.0)).extinction * (2 * s * length / kSteps);
    }
    return exp_negative(optical_depth);
  }

  // What a ray above the horizon gathers, for each unit of phase function.
  struct Gathered {
    Rgb by_air, by_haze;
    Rgb of_even_light;  // For each unit of that radiance.
  };

  [[nodiscard]] Gathered gather(Vec3 toward) const {
    const double length = length_in_air(kEyeHeight, toward.y);
    Gathered sum;
    Rgb through = Rgb::all(1);
    for (int i = 0; i < kSteps; ++i) {
      const double s = (i + 0.5) / kSteps;
      const Vec3 point = Vec3{0, kEarthRadius + kEyeHeight, 0} + toward * (length * s * s);
      const double height = sfumato::length(point) - kEarthRadius;
      const Matter matter = matter_at(height);
      const Rgb step_through = exp_negative(matter.extinction * (2 * s * length / kSteps));
      Rgb seen;
      for (int c = 0; c < 3; ++c) seen[c] = through[c] * (1 - step_through[c]) / matter.extinction[c];
      const Rgb sun = sunlight_.sample(0.5 + (dot(normalize(point), to_sun_) - to_sun_.y) / (2 * kTableRise),
                                       std::sqrt(height / kAirDepth), Texture::Edge::kClamp);
      sum.by_air += seen * sun * matter.air;
      sum.by_haze += seen * sun * matter.haze;
      sum.of_even_light += seen * (matter.air + Rgb::all(matter.haze));
      through = through * step_through;
    }
    return sum;
  }

 private:
  static constexpr int kTableSide = 32;
  static constexpr double kTableRise = 0.16;  // How much the Earth's curve tilts the sun along the longest ray.

  struct Matter {
    Rgb air;  // Scattering, like the next.
    double haze;
    Rgb extinction;
  };

  [[nodiscard]] Matter matter_at(double height) const {
    const Rgb air = kAirScattering * std::exp(-height / kAirScaleHeight);
    const double haze = haze_ * kHazeScattering * std::exp(-height / kHazeScaleHeight);
    const double ozone = std::max(1 - std::abs(height - 25) / 15, 0.0);
    return {air, haze, air + Rgb::all(haze / kHazeAlbedo) + kOzoneAbsorption * ozone};
  }

  double haze_;
  Vec3 to_sun_;
  Texture sunlight_{kTableSide, kTableSide};  // By the sun's slope across, and by height down.
};

// The sky above the horizon, row by row: sunlight scattered once, and how much even light each row adds.
struct UpperSky {
  std::vector<Rgb> once;
  std::vector<Rgb> of_even_light;
};

UpperSky scatter_once(const Atmosphere& atmosphere, Vec3 to_sun) {
  UpperSky sky;
  for (int row = 0; row < kRows / 2; ++row) {
    const double v = (row + 0.5) / kRows;
    std::array<Atmosphere::Gathered, kMeridians> meridians;
    for (int i = 0; i < kMeridians; ++i)
      meridians[i] = atmosphere.gather(direction_in_map(0.5 + 0.5 * i / (kMeridians - 1), v));
    sky.of_even_light.push_back(meridians[0].of_even_light);
    // The other half is the mirror image of this.
    for (int column = 0; column < kRows; ++column) {
      const double turn = (column + 0.5) / kRows;
      const auto before = static_cast<std::size_t>(turn * (kMeridians - 1));
      const double after = turn * (kMeridians - 1) - static_cast<double>(before);
      const double cosine = dot(direction_in_map(0.5 + turn / 2, v), to_sun);
      constexpr double kG = kHazeAnisotropy;
      const double base = 1 + kG * kG - 2 * kG * cosine;
      const auto radiance = [&](const Atmosphere::Gathered& gathered) {
        return gathered.by_air * (3 * (1 + cosine * cosine) / (16 * kPi)) +
               gathered.by_haze * ((1 - kG * kG) / (4 * kPi * base * std::sqrt(base)));
      };
      sky.once.push_back(radiance(meridians[before]) * (1 - after) + radiance(meridians[before + 1]) * after);
    }
  }
  return sky;
}

}  // namespace

EnvironmentMap daylight(double sun_height_degrees, double haze, Rgb ground, double direct_sun) {
  const Vec3 to_sun{0, std::sin(radians(sun_height_degrees)), -std::cos(radians(sun_height_degrees))};
  const Atmosphere atmosphere(haze, to_sun);
  const Rgb sun = kSunIrradiance * atmosphere.transmittance(kEyeHeight, to_sun.y);
  const UpperSky sky = scatter_once(atmosphere, to_sun);

  Texture map{2 * kRows, kRows, std::vector<float>(std::size_t{6} * kRows * kRows)};
  Rgb mean_once;  // Over the whole sphere, like the next.
  Rgb returned;
  Rgb on_ground = sun * std::max(to_sun.y, 0.0);
  for (int row = 0; row < kRows / 2; ++row) {
    const double solid_angle = 2 * texel_solid_angle(map, row);
    returned += sky.of_even_light[row] * (kRows * solid_angle / (4 * kPi));
    for (int column = 0; column < kRows; ++column) {
      mean_once += sky.once[row * kRows + column] * (solid_angle / (4 * kPi));
      on_ground += sky.once[row * kRows + column] * (solid_angle * std::cos(kPi * (row + 0.5) / kRows));
    }
  }
  const Rgb land = ground * on_ground / kPi;
  Rgb even;
  for (int c = 0; c < 3; ++c) even[c] = (mean_once[c] + land[c] / 2) / (1 - returned[c]);

  for (int row = 0; row < kRows; ++row) {
    const int above = std::min(row, kRows / 2 - 1);
    // The land fades into the horizon, through the air that lies before it.
    const double dip = std::sin(kPi * (row - above) / kRows);
    const double veil = std::exp(-dip * 12 / std::sqrt(1 + haze));
    for (int column = 0; column < kRows; ++column) {
      const Rgb radiance =
          (sky.once[above * kRows + column] + sky.of_even_light[above] * even) * veil + land * (1 - veil);
      for (const int x : {kRows + column, kRows - 1 - column}) {
        for (int c = 0; c < 3; ++c)
          map.rgb[(static_cast<std::size_t>(row) * map.width + x) * 3 + c] = static_cast<float>(radiance[c]);
      }
    }
  }
  return EnvironmentMap(std::move(map), SharpSource{to_sun, sun * direct_sun});
}

}  // namespace sfumato
