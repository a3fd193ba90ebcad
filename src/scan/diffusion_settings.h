#pragma once

#include <optional>
#include <vector>

#include "scan/transfer.h"

namespace sfumato {

// A point, or a painted stroke.
struct DiffusionSource {
  std::vector<Vec3> path;        // In voxels, inside the scan. Not empty.
  std::optional<double> radius;  // Millimetres.
  // Power, above 0. Left out, it is 1 for a seed, and for a block whatever holds the fluence there at 0.
  std::optional<double> strength;

  bool operator==(const DiffusionSource&) const = default;
};

// What the diffusion coefficient β is made from.
enum class Mapping { kSeeds, kRange, kTransfer, kGradient, kTransferGradient };
enum class EdgeFlux { kExponential, kRational };  // Perona and Malik's two functions of the gradient.

// How a scan's values become β and the absorption. What is left out is fitted to the scan round the seeds.
struct DiffusionMedium {
  Mapping mapping = Mapping::kSeeds;
  EdgeFlux flux = EdgeFlux::kExponential;
  bool complement = false;
  double low = 0, high = 0;  // Of the range.
  Transfer transfer;
  std::optional<double> blur;         // Millimetres.
  std::optional<double> width;        // In the scan's values.
  std::optional<double> sensitivity;  // A gradient, per millimetre.
  std::optional<double> absorption;   // Per square millimetre, times 1 - β.
  std::optional<double> albedo;       // In place of `absorption`.
  std::optional<double> haze;         // Per square millimetre, everywhere.

  bool operator==(const DiffusionMedium&) const = default;
};

struct DiffusionSettings {
  std::vector<DiffusionSource> seeds, blocks;
  DiffusionMedium medium;

  bool operator==(const DiffusionSettings&) const = default;
};

}  // namespace sfumato
