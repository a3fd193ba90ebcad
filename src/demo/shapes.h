#pragma once

#include <map>
#include <string>
#include <vector>

#include "field/field.h"
#include "surface/mesh.h"

// The shapes behind procedural.h, one to a source file.

namespace sfumato {

using NamedGrids = std::map<std::string, Grid>;

NamedGrids make_cloud(double voxels);
NamedGrids make_fire(double voxels);

Mesh make_ground();
Mesh make_hall();
Texture make_rose_window();

Mesh make_gearbox();
const char* gearbox_scene();

Mesh make_city();
Mesh make_city_windows();

// The JSON objects of `count` spots spread over the city, with commas between.
std::string city_lights(int count);

}  // namespace sfumato
