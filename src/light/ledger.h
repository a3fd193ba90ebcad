#pragma once

#include <atomic>
#include <cstdint>

#include "core/stopwatch.h"

namespace sfumato {

// What the light passes hold and have done. They are made on demand from within the view pass, by any thread.
struct Ledger {
  std::atomic<std::int64_t> map_bytes = 0;
  std::atomic<std::int64_t> brick_bytes = 0;
  std::atomic<std::uint64_t> texels_built = 0;
  std::atomic<std::uint64_t> bricks_shadowed = 0;
  std::atomic<double> thread_seconds = 0;

  [[nodiscard]] std::int64_t bytes() const { return map_bytes + brick_bytes; }
};

// Books the time of its scope as lighting, unless it is inside another that does.
class LightingTimer {
 public:
  explicit LightingTimer(Ledger& ledger) : ledger_(ledger) { ++depth; }
  ~LightingTimer() {
    if (--depth == 0) ledger_.thread_seconds += stopwatch_.seconds();
  }
  LightingTimer(const LightingTimer&) = delete;
  LightingTimer& operator=(const LightingTimer&) = delete;

 private:
  static inline thread_local int depth = 0;
  Ledger& ledger_;
  Stopwatch stopwatch_;
};

}  // namespace sfumato
