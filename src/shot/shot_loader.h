#pragma once

#include <deque>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "scene/document.h"
#include "sfumato/render_options.h"
#include "shot/assets.h"
#include "stage/stage.h"

namespace sfumato {

// Turns the frames of a scene into stages. It keeps the data of the last frame, and of those that are being prefetched.
// Use it from one thread at a time. Only the quality and the threads of the options matter here.
class ShotLoader {
 public:
  // `warn` hears each distinct warning once, and never from a background thread.
  explicit ShotLoader(Warn warn);

  // The document with its look fitted. Valid until the next call, and no longer than `document`.
  const SceneDocument& fitted(const SceneDocument& document, const RenderOptions& options);

  std::vector<Stage> load(const SceneDocument& document, int frame, const RenderOptions& options);

  // Does nothing with one thread. A fault is left for load() to report.
  void prefetch(const SceneDocument& document, int frame, const RenderOptions& options);

  // For asking about what has been loaded, without loading it again. It must not outlive the loader.
  [[nodiscard]] Lease lease() { return Lease(store_); }

 private:
  struct Fit {
    std::uint64_t revision;
    SceneDocument document;
    std::map<std::filesystem::path, std::string> files;
    Lease surveys;
  };

  struct Prefetch {
    int frame;
    Lease lease;
    std::jthread thread;  // Last, so that it ends before what it uses.
  };

  const SceneDocument& fit(const SceneDocument& document);

  AssetStore& store_ = shared_assets();
  Warn warn_once_;
  std::optional<Fit> fit_;
  Lease for_fit_{store_};  // What the fit loaded, kept for the frame that follows it.
  Lease for_frame_{store_};
  std::deque<std::unique_ptr<Prefetch>> prefetches_;
};

}  // namespace sfumato
