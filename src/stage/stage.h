#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "field/field.h"
#include "image/texture.h"
#include "sfumato/picture.h"
#include "stage/scan_volume.h"
#include "surface/mesh.h"

// A scene at one instant, with its files loaded and nothing left to fit: all that rendering sees. Shared pointers are
// identities too: data that has not changed keeps its pointer, and so keeps the light passes made from it.

namespace sfumato {

struct Camera {
  Vec3 position;
  Vec3 look_at{0, 0, -1};
  Vec3 up{0, 1, 0};
  double fov_degrees = 35;             // Vertical.
  std::optional<double> ortho_height;  // Makes the camera orthographic.

  bool operator==(const Camera&) const = default;
};

// A scene file lists environments among its lights, but a stage keeps them apart: no Light is of that type.
enum class LightType { kSun, kPoint, kSpot, kEnvironment };

struct Light {
  LightType type = LightType::kSun;
  Rgb power;                  // A sun's irradiance; the intensity of any other.
  Vec3 direction{0, -1, 0};   // Of travel, for a sun; the axis of a spot. Of unit length.
  Vec3 position;              // Not for a sun.
  Vec3 up{0, 1, 0};           // For a spot, like the next three.
  double angle_degrees = 45;  // The full cone, below 180.
  double softness = 0;
  std::shared_ptr<const Texture> texture;
  std::string layer;  // With light layers on, lights of the same name share one.

  bool operator==(const Light&) const = default;
};

struct EnvironmentMap;

// Light from infinitely far away, in every direction.
struct Environment {
  std::shared_ptr<const EnvironmentMap> map;
  Rgb scale = Rgb::all(1);
  Affine world_from_map;  // A rotation.
  std::string layer;

  bool operator==(const Environment&) const = default;
};

// A Henyey-Greenstein lobe that takes a share of the scattered light from the first.
struct SecondLobe {
  double anisotropy = 0;
  double weight = 0;  // 0 to 1.

  bool operator==(const SecondLobe&) const = default;
};

// Per world unit, at density 1.
struct Material {
  Rgb scattering;
  Rgb absorption;
  double anisotropy = 0;
  SecondLobe second_lobe;

  bool operator==(const Material&) const = default;
  [[nodiscard]] bool is_isotropic() const { return anisotropy == 0 && second_lobe.weight == 0; }
  [[nodiscard]] Rgb extinction() const { return scattering + absorption; }
};

struct Medium {
  std::shared_ptr<const Field> density;
  Affine world_from_index;
  Material material;
};

// A box of density 1.
struct Fog {
  Affine world_from_box;  // Of the box from (0, 0, 0) to (1, 1, 1).
  Material material;
  Rgb emission;  // Radiance per world unit.

  bool operator==(const Fog&) const = default;
};

// Radiance per world unit as a function of a grid's value.
struct EmissionCurve {
  double greatest_value = 1;
  std::vector<Rgb> radiance;  // At even steps from 0, where it is black, to greatest_value; at least two.

  bool operator==(const EmissionCurve&) const = default;
  // Linear between the steps, and held beyond the last.
  [[nodiscard]] Rgb at(double value) const;
};

struct Emitter {
  std::shared_ptr<const Field> field;
  Affine world_from_index;
  EmissionCurve curve;
};

struct ImageSettings {
  int width = 1280;
  int height = 720;
  std::optional<int> samples;      // Per pixel. Left out, the quality decides.
  std::optional<Rgb> background;   // Left out, it is transparent.
  bool shows_environment = false;  // The stage's environments hide the background.
  double exposure_stops = 0;
  bool depth_layer = false;
  bool light_layers = false;
  Presentation presentation;
};

enum class ShadowEncoding { kCosine, kKnots };

// What is left out here and in MarchSettings is chosen by the quality.
struct ShadowSettings {
  std::optional<ShadowEncoding> encoding;
  std::optional<int> coefficients;       // Cosines, or linear pieces, in a texel: 2 to 64.
  std::optional<double> density_weight;  // At least 1, which is none.
  std::optional<int> resolution;         // Texels across a map: 8 to 8192.
  std::optional<double> threshold;       // The transmittance at which a map's range ends; between 0 and 1.
  std::optional<double> memory_mb;       // For maps and lit bricks together; at least 16.
};

enum class FogSpacing { kProjective, kWorld };

struct MarchSettings {
  std::optional<double> samples_per_voxel;  // 0.125 to 8.
  std::optional<int> samples_per_ray;       // Through each light's reach in uniform fog: 1 to 16384.
  FogSpacing spacing = FogSpacing::kProjective;
};

struct Stage {
  ImageSettings image;
  Camera camera;
  Rgb ambient;
  std::vector<Light> lights;
  std::vector<Environment> environments;
  std::vector<Medium> media;
  std::vector<Fog> fogs;
  std::vector<Emitter> emitters;
  std::vector<ScanVolume> scans;
  std::vector<Solid> solids;
  ShadowSettings shadows;
  MarchSettings march;
  bool multiple_scattering = false;
};

// The bounds of a stage's parts in the world. Scans count as media.
Box media_bounds(const Stage& stage);
Box solid_bounds(const Stage& stage);
Box whole_bounds(const Stage& stage);

}  // namespace sfumato
