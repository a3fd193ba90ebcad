#include "render/tile_scheduler.h"

#include <tbb/parallel_for.h>

#include <vector>

#include "sfumato/error.h"
#include "simd/dispatch.h"

namespace sfumato {

void TileScheduler::run(std::span<const int> tiles, double share, const std::function<void(int)>& render) {
  const double per_tile = share / static_cast<double>(tiles.size());
  std::vector<int> waiting(tiles.begin(), tiles.end());
  while (!waiting.empty()) {
    // Threads take ranges that are far apart, and so seldom light the same brick at once.
    std::atomic<bool> full = false;
    tbb::parallel_for(
        tbb::blocked_range<std::size_t>(0, waiting.size(), 8),
        [&](const tbb::blocked_range<std::size_t>& range) {
          const FlushDenormals flush;
          for (std::size_t i = range.begin(); i < range.end() && !full && carry_on(); ++i) {
            render(waiting[i]);
            waiting[i] = -1;
            if (progress_) done_ += per_tile;
            if (passes_.ledger().bytes() > cache_bytes_) full = true;
          }
        },
        tbb::simple_partitioner());
    if (cancelled_) throw Cancelled();
    if (full) passes_.release(cache_bytes_ * 3 / 4);
    std::erase(waiting, -1);
  }
}

bool TileScheduler::carry_on() {
  if (!progress_) return true;
  const std::unique_lock lock(reporting_, std::try_to_lock);
  if (lock.owns_lock() && !cancelled_ && !progress_(std::min(done_.load(), 1.0))) cancelled_ = true;
  return !cancelled_;
}

}  // namespace sfumato
