#pragma once

#include <map>
#include <vector>

#include "core/pencil.h"
#include "render/reference/path_tracer.h"
#include "render/surface/style_setting.h"

namespace sfumato {

// A mesh where a ray passes it, shaded.
struct ShadedSurface {
  double depth = 0;
  Rgb radiance;  // Premultiplied.
  double alpha = 1;
  const PlacedPart* part = nullptr;
  double curvature = 0;
};

// The meshes along the rays of a tile, by brute force: every layer is traced, and so is every layer of the next pixels.
class ReferenceSurfaces {
 public:
  ReferenceSurfaces(const ReferenceWorld& world, const PathTracer& paths, const StyleSetting& setting,
                    const Pencil& rays)
      : world_(world), paths_(paths), setting_(setting), rays_(rays) {}

  // Front to back, up to the first opaque one. For a `deep` picture the see-through ones behind that follow.
  std::vector<ShadedSurface> along(int column, int row, bool deep);

 private:
  struct Fragment : SurfaceHit {
    int column, row;
    Vec3 point;
    double pixel_width;
  };
  struct Shape {
    double curvature = 0;
    double pixels_to_contour = -1;
    std::array<const Fragment*, 4> neighbours{};  // Itself where it has none.
  };

  const std::vector<Fragment>& fragments_at(int column, int row);
  const Fragment* neighbour(const Fragment& fragment, int right, int down);
  Shape shape_at(const Fragment& fragment);
  [[nodiscard]] Vec3 to_eye(const Fragment& fragment) const;
  [[nodiscard]] Rgb reflected(const Fragment& fragment) const;
  void restyle(const Fragment& fragment, const Shape& shape, Rgb& radiance, double& alpha);

  const ReferenceWorld& world_;
  const PathTracer& paths_;
  const StyleSetting& setting_;
  Pencil rays_;
  std::map<std::pair<int, int>, std::vector<Fragment>> traced_;
};

}  // namespace sfumato
