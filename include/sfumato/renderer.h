#pragma once

#include <functional>
#include <memory>
#include <string>

#include "sfumato/export.h"
#include "sfumato/picture.h"
#include "sfumato/render_options.h"
#include "sfumato/scene.h"

namespace sfumato {

/// Renders scenes. It remembers loaded files and light passes, and redoes only what a change touches; the pixels never
/// depend on what it rendered before. Use it from one thread at a time.
class SFUMATO_API Renderer {
 public:
  /// `on_warning` hears each distinct warning once.
  explicit Renderer(std::function<void(const std::string&)> on_warning = {});
  Renderer(Renderer&& other) noexcept;
  Renderer& operator=(Renderer&& other) noexcept;
  ~Renderer();

  /// The scene with its camera, lights and look written out where it leaves them to be fitted to the data.
  /// It renders the same picture. The fit is made once for the whole shot.
  [[nodiscard]] Scene fitted(const Scene& scene, const RenderOptions& options = {});

  /// The picture stays valid until the next call.
  const Picture& render(const Scene& scene, int frame = 1, const RenderOptions& options = {});

  /// The same into a picture of the caller's, whose memory is used again.
  void render_into(Picture& picture, const Scene& scene, int frame = 1, const RenderOptions& options = {});

  /// Starts loading a frame's files in the background, unless the options allow only one thread. A fault in them is
  /// reported when that frame is rendered.
  void prefetch(const Scene& scene, int frame, const RenderOptions& options = {});

  /// Of the last frame rendered.
  [[nodiscard]] const FrameStats& stats() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Such as "0.1.0".
SFUMATO_API const char* version();

}  // namespace sfumato
