#include "scene/mesh_model.h"

namespace sfumato {

static void declare(Options& o, ProceduralMeshModel& procedural) {
  o.text({.key = "shape", .help = "One of the shapes that the demos use.", .required = true}, procedural.shape);
}

void declare(Options& o, MeshModel& mesh) {
  o.file({.key = "file", .help = "An OBJ, PLY, STL, glTF or GLB file, or a frame pattern."}, mesh.file);
  o.group({.key = "procedural", .help = "A built-in shape, in place of a file."}, mesh.procedural);
  o.require(mesh.file.has_value() != mesh.procedural.has_value(), "",
            "give exactly one of \"file\" and \"procedural\"");
  o.color({.key = "color", .help = "Replaces the file's colours and textures.", .left_out = "the file's"}, mesh.color);
  double opacity = 1;
  o.number({.key = "opacity", .help = "Only 1 is available: every mesh is solid.", .range = {0, 1}}, opacity);
  o.require(opacity == 1, "opacity", "see-through meshes are not available; set it to 1 or leave it out");
  o.choice({.key = "style", .help = "`lit` is matte and two-sided. `flat` shows the colour as it is."}, {"lit", "flat"},
           mesh.style);
  o.flag(
      {.key = "holdout", .help = "Hides and shadows like any solid, but leaves a hole in the picture for compositing."},
      mesh.holdout);
  o.group({.key = "transform", .help = "Places the mesh."}, mesh.transform);
}

}  // namespace sfumato
