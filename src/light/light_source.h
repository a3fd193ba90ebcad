#pragma once

#include <memory>
#include <vector>

#include "light/maps/shadow_map.h"
#include "light/maps/transmittance_map.h"
#include "light/phase.h"
#include "stage/stage.h"

namespace sfumato {

// The light's own space: it stands at the origin and shines along +Z, with X to its right and Y down.
Affine light_from_world(const Light& light);

// Whether the light is a spot that one perspective projection covers well.
bool has_narrow_cone(const Light& light);

// A medium that may stand in a light's way.
struct Occluder {
  std::shared_ptr<TransmittanceMap> map;
  Vec3f extinction_ratio;  // Of each wavelength to the map's, without the peak of the phase function.
  float peak_ratio = 0;    // The same for the peak.
};

// A light with its maps, in the form that the kernels use.
struct LightSource {
  explicit LightSource(const Light& light);

  // Whether it may light anything within `radius` of the segment from `a` to `b`.
  [[nodiscard]] bool may_reach(Vec3 a, Vec3 b, double radius) const;

  // Whether its unshadowed light may change within one cell of a lattice, somewhere within `radius` of `centre`.
  [[nodiscard]] bool is_finer_than(double cell_size, Vec3 centre, double radius) const;

  LightType type;
  bool narrow;
  Vec3f power;
  Vec3f position;
  Vec3f direction;
  AffineF local_from_world;
  float cos_outer, sin_outer, tan_outer;  // Of a spot's half angle.
  float cos_inner;                        // Where it starts to fade.
  float per_fade;                         // 1 / (cos_inner - cos_outer).
  std::shared_ptr<const Texture> texture;
  std::shared_ptr<const ShadowMap> shadow_map;  // Null if no solid can shadow a medium.
  std::vector<Occluder> occluders;
};

// Uniform fog, in the form that the kernels use.
struct FogBox {
  AffineF box_from_world;
  Vec3f extinction;
  Vec3f scattering;
  Vec3f glow;  // Emission and scattered ambient light, per world unit.
  Phase phase;
  Vec3f light_extinction;  // Without the peak of the phase function.
};

class SmoothLight;

// Everything that decides how much light arrives at a point, and how much of it turns toward the camera.
struct Lighting {
  Vec3f ambient;
  std::vector<LightSource> sources;
  std::vector<FogBox> fogs;
  // The sky but for its sharp sources, light that has been scattered, and the glow of fire. Null if there is none.
  std::shared_ptr<const SmoothLight> smooth;
  std::vector<Environment> backdrop;  // What a ray sees when it leaves everything behind.
  bool parallel_view = false;
  Vec3f eye;  // The camera's position or, for a parallel view, its direction.
  // Whether light that is finer than a lattice's cells is looked up for each sample, and not just at the lattice.
  bool keep_fine_light = true;
};

}  // namespace sfumato
