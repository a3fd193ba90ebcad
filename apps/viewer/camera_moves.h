#pragma once

#include "detail/workbench.h"
#include "qt.h"

namespace sfumato::viewer {

using detail::Eye;

// A camera as it lies over a widget, whose height its view spans.
struct Lens {
  Eye eye;
  QSizeF size;

  [[nodiscard]] Basis axes() const { return Basis::looking(eye.look_at - eye.position, eye.up); }
  [[nodiscard]] double distance() const { return length(eye.look_at - eye.position); }
  [[nodiscard]] double pixel_size_at(Vec3 point) const;  // In world units.
  [[nodiscard]] Ray ray_through(QPointF pixel) const;    // Of unit length.
  [[nodiscard]] Vec3 on_focal_plane(QPointF pixel) const;
  [[nodiscard]] std::optional<QPointF> project(Vec3 point) const;  // Nothing behind the camera.
  // What moves a point by that many pixels, across the view.
  [[nodiscard]] Vec3 shift_of(Vec3 point, QPointF pixels) const;
};

// As on a turntable: about `up`, and never over the pole.
Eye orbited(Eye eye, QPointF pixels);
// Freely, about the axes of the view.
Eye tumbled(Eye eye, QPointF pixels);
Eye panned(const Lens& lens, QPointF pixels);
// Nearer by `factor`. What is under `pixel` stays there.
Eye zoomed(const Lens& lens, double factor, QPointF pixel);
// Taking in `factor` times as much from the same place.
Eye widened(Eye eye, double factor);
// From the same side, as near as the whole box allows.
Eye framing(const Lens& lens, const Box& box);
Eye with_projection(Eye eye, bool orthographic);

struct NamedView {
  const char* name;
  const char* patient_name;
  Vec3 forward, up;
};

// Front, back, left, right, top and bottom of a world in which `up` is up.
std::array<NamedView, 6> named_views(Vec3 up, bool patient);

// The sky as a disc of radius 1, with the camera's side in the middle and the far side on the rim.
QPointF on_sky_disc(const Basis& view, Vec3 toward);
Vec3 from_sky_disc(const Basis& view, QPointF place);

}  // namespace sfumato::viewer
