#pragma once

#include <memory>
#include <span>

#include "sfumato/picture.h"
#include "sfumato/render_options.h"
#include "stage/stage.h"

namespace sfumato {

// Turns stages into pictures, and keeps the light passes of the last frame for the next.
class FrameRenderer {
 public:
  FrameRenderer();
  ~FrameRenderer();

  // Renders the mean of the instants, which has more than one for motion blur; they share their image settings and
  // camera. Reuses the picture's memory. Reports everything but the loading time.
  FrameStats render(std::span<const Stage> instants, const RenderOptions& options, Picture& picture);

 private:
  struct Memory;
  std::unique_ptr<Memory> memory_;
};

}  // namespace sfumato
