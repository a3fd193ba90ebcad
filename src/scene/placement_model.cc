#include "scene/placement_model.h"

namespace sfumato {

bool lies_along(Vec3 up, Vec3 forward) { return length(cross(up, forward)) <= 1e-9 * length(up) * length(forward); }

Affine TransformModel::world_from_object() const {
  return Affine::translation(translate) * Affine::rotation({0, 0, 1}, rotate_degrees.z) *
         Affine::rotation({0, 1, 0}, rotate_degrees.y) * Affine::rotation({1, 0, 0}, rotate_degrees.x) *
         Affine::scaling(scale);
}

void declare(Options& o, TransformModel& transform) {
  o.scale({.key = "scale", .help = "Applied first. A negative number mirrors."}, transform.scale);
  o.require(least(abs(transform.scale)) >= 1e-12, "scale",
            "a scale of 0 leaves nothing to draw; use a small number instead");
  o.vector({.key = "rotate", .help = "About X, then Y, then Z.", .unit = "degrees"}, transform.rotate_degrees);
  o.vector({.key = "translate", .help = "Applied last.", .unit = "world units"}, transform.translate);
}

void declare(Options& o, Box& box) {
  o.vector({.key = "min", .help = "The lowest corner.", .required = true}, box.low);
  o.vector({.key = "max", .help = "The highest corner.", .required = true}, box.high);
  o.require(least(box.size()) > 0, "max", "it must be above \"min\" on every axis");
}

void declare(Options& o, Plane& plane) {
  o.vector({.key = "point", .help = "Any point of the plane.", .unit = "world units", .required = true}, plane.point);
  o.vector({.key = "normal", .help = "Across the plane. A clipping plane cuts this side away.", .required = true},
           plane.normal);
  o.require(has_length(plane.normal), "normal", "it is zero; give a direction, such as [0, 0, 1]");
}

}  // namespace sfumato
