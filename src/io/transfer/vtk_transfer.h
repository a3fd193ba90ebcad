#pragma once

#include <vector>

#include "scan/transfer.h"

namespace sfumato {

// A transfer function as VTK has it, and so 3D Slicer and ParaView: three curves with nodes of their own, which bend
// between them, and colours that are blended as display values.
struct VtkTransfer {
  struct Node {
    double x = 0;
    Vec3 value;             // An sRGB colour, or one number three times.
    double midpoint = 0.5;  // Where, on the way to the next node, the curve is half way there.
    double sharpness = 0;   // From linear at 0 to a step at 1.
  };
  enum class ColorSpace { kRgb, kHsv, kWrappedHsv, kLab, kDiverging, kStep };

  std::vector<Node> color, opacity;  // Neither is empty.
  std::vector<Node> gradient_opacity;
  ColorSpace space = ColorSpace::kRgb;
  double unit_distance = 1;
};

// With enough points to be within a code of an 8-bit display, and 1% of the opacity.
Transfer linearized(VtkTransfer curves);

}  // namespace sfumato
