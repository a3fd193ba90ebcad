#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scene/placement_model.h"

namespace sfumato {

struct ProceduralMeshModel {
  std::string shape;
};

// After the first two, in the order of StyleKind.
enum class MeshStyle { kLit, kFlat, kCurvature, kGooch, kRadianceScaling, kContours, kDemarcatingCurves };

struct TintPointsModel {
  Rows points;  // Kappa, red, green, blue.
};

struct OpacityPointsModel {
  Rows points;  // |Kappa|, depth, value.
};

enum class NeighbourSearch { kBuckets, kAll };

struct CurvatureModel {
  std::optional<std::string> color_name;  // A preset or a picture, in place of the points; likewise for opacity.
  std::optional<TintPointsModel> color;
  std::optional<std::string> opacity_name;
  std::optional<OpacityPointsModel> opacity;
  double radius = 0.015;
  NeighbourSearch search = NeighbourSearch::kBuckets;
};

struct LinesModel {
  Rgb color = Rgb::all(0.01);
  double width = 0.0015;
};

struct GoochModel {
  Rgb cool{0, 0.02, 0.22};
  Rgb warm{0.4, 0.3, 0};
};

// How a surface is drawn, wherever it comes from.
struct StyleModel {
  MeshStyle style = MeshStyle::kLit;
  std::optional<double> opacity;
  CurvatureModel curvature;
  LinesModel lines;
  GoochModel gooch;
  bool ambient_occlusion = false;
};

// Among the keys of the object that is being declared.
void declare_style_keys(Options& options, StyleModel& style);

struct PartModel {
  std::string name;  // May be a pattern.
  std::optional<Rgb> color;
  std::optional<double> opacity;
  std::optional<bool> hidden;
};

struct MeshModel {
  std::optional<std::string> file;  // Exactly one of these two is given.
  std::optional<ProceduralMeshModel> procedural;
  std::optional<double> level;  // Makes the file a scan, and the mesh its isosurface.
  std::optional<Rgb> color;
  bool color_by_part = false;
  StyleModel look;
  std::vector<PartModel> parts;
  std::vector<Plane> clips;
  bool caps = true;
  bool holdout = false;
  TransformModel transform;
};

void declare(Options& options, MeshModel& mesh);

}  // namespace sfumato
