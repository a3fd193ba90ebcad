#include "image/texture.h"

namespace sfumato {

Rgb Texture::sample(double u, double v, Edge edge) const {
  const auto inside = [edge](double t) {
    if (!std::isfinite(t)) return 0.0;
    return edge == Edge::kRepeat ? t - std::floor(t) : std::clamp(t, 0.0, 1.0);
  };
  const auto wrap = [edge](int i, int size) {
    return static_cast<std::size_t>(edge == Edge::kRepeat ? (i + size) % size : std::clamp(i, 0, size - 1));
  };
  const Vec3 at{inside(u) * width - 0.5, inside(v) * height - 0.5, 0};
  const Int3 first = floor_to_int(at);
  const Vec3 f = at - first.as<double>();
  const auto texel = [&](int dx, int dy) {
    const float* p = &rgb[(wrap(first.y + dy, height) * width + wrap(first.x + dx, width)) * 3];
    return Rgb{p[0], p[1], p[2]};
  };
  const auto row = [&](int dy) { return texel(0, dy) * (1 - f.x) + texel(1, dy) * f.x; };
  return row(0) * (1 - f.y) + row(1) * f.y;
}

}  // namespace sfumato
