#pragma once

#include "light/memo.h"
#include "sfumato/render_options.h"
#include "stage/stage.h"
#include "surface/solid_tracer.h"

namespace sfumato {

// Readies stages for either integrator, and remembers the costly parts from frame to frame.
class StagePreparation {
 public:
  // The stage without its empty parts and dark lights, moved near the origin so that floats can hold its coordinates.
  // The sharp sources of its environments become suns.
  // All instants of a frame move as the first does. For a draft, large grids are coarsened.
  Stage prepare(const Stage& stage, Quality quality, const Stage& first_instant);

  // Null if the stage has no opaque meshes.
  std::shared_ptr<SolidTracer> solid_tracer(const Stage& stage);

  // Drops what has not been asked for since the last call.
  void sweep();

 private:
  void coarsen(std::shared_ptr<const Field>& field, Affine& world_from_index);
  void coarsen(ScanVolume& volume);

  Memo<Grid> coarse_grids_;
  Memo<Scan> coarse_scans_;
  Memo<SolidTracer> tracers_;
};

}  // namespace sfumato
