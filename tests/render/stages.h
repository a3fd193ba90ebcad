#pragma once

#include <functional>
#include <memory>

#include "render/frame_renderer.h"

// Small stages, and ways to judge their pictures.
namespace sfumato {

// The function's values at the voxels of each box.
std::shared_ptr<const Field> field_of(const std::vector<Box>& boxes, const std::function<double(Vec3)>& density);

// A lumpy ball of radius about 1 round the origin, 40 voxels across.
Medium puff(const Material& material, double density = 1);

Fog fog_in(const Box& box, const Material& material);

// A square in the plane y = `height`.
Solid square(double height, double half_side, Rgb color);

Light sun(Vec3 direction, Rgb irradiance);
Light bulb(Vec3 position, Rgb intensity);
Light spot(Vec3 position, Vec3 target, double angle_degrees, Rgb intensity);

// Nothing yet, seen from a few units away with one ray for each pixel.
Stage empty_stage(int width = 48, int height = 36);

// Two overlapping puffs, a flame, fog and two solids, under a sun, a bulb and a spot.
Stage crowded_stage();

Picture render(const Stage& stage, const RenderOptions& options = {});

Rgb colour_at(const Picture& picture, int column, int row);
double alpha_at(const Picture& picture, int column, int row);

// PSNR over all four channels, with colours as they are displayed.
double decibels(const Picture& picture, const Picture& reference);

}  // namespace sfumato
