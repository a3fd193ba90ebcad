#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <span>

#include "light/light_passes.h"
#include "sfumato/render_options.h"

namespace sfumato {

// Spreads a frame's tiles over the threads, tells of its progress, and keeps the light passes within their memory.
class TileScheduler {
 public:
  TileScheduler(const ProgressCallback& progress, LightPasses& passes, std::int64_t cache_bytes)
      : progress_(progress), passes_(passes), cache_bytes_(cache_bytes) {}

  // Calls `render` once for each tile, and advances the progress by `share` of the frame. Throws Cancelled.
  void run(std::span<const int> tiles, double share, const std::function<void(int tile)>& render);

  // Reports the progress so far. False if the frame is to stop.
  bool carry_on();

 private:
  const ProgressCallback& progress_;
  LightPasses& passes_;
  std::int64_t cache_bytes_;
  std::atomic<double> done_ = 0;
  std::atomic<bool> cancelled_ = false;
  std::mutex reporting_;
};

}  // namespace sfumato
