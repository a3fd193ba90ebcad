#pragma once

#include "detail/workbench.h"
#include "event.h"

namespace sfumato::viewer {

using Clock = std::chrono::steady_clock;
using StagedPointer = std::shared_ptr<const detail::Staged>;

inline double milliseconds_since(Clock::time_point start) {
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

// A picture for the 3D view.
struct Shown {
  enum class Kind { kDraft, kFinal, kRoughReference, kReference, kOutline };

  Kind kind = Kind::kDraft;
  QImage image;
  double milliseconds = 0;
  std::uint64_t serial = 0;  // Of the request.
};

// Over the window's backdrop.
QImage opaque_image(const detail::Pixels& pixels, const detail::View& view);

// Draws what is slow on a thread of its own, so that a draft never waits for it to notice that it is cancelled. Its
// light passes are its own too: those of `final` survive any number of drafts.
class Refiner {
 public:
  struct Still {
    StagedPointer staged;
    detail::View view;
    std::uint64_t serial = 0;
  };

  struct Extras {
    bool reference = false;
    std::optional<detail::Part> outlined;

    bool operator==(const Extras&) const = default;
  };

  // They are called on the refiner's thread.
  struct Listeners {
    std::function<void(const Shown&)> picture;
    std::function<void(const QString&, double)> progress;
    std::function<void(const QString&)> fault;
  };

  explicit Refiner(Listeners listeners);
  ~Refiner();

  void refine(Still still);
  void cancel() { refine({}); }
  void set_extras(const Extras& extras);

 private:
  void run();
  void draw(Shown::Kind kind, const Still& still, const Extras& extras, std::uint64_t generation);
  [[nodiscard]] std::optional<Shown::Kind> next_kind() const;

  Listeners listeners_;
  detail::Painter final_painter_, other_painter_;
  std::mutex mutex_;
  std::condition_variable wake_;
  Still still_;
  Extras extras_;
  std::vector<Shown::Kind> done_;
  std::atomic<std::uint64_t> generation_ = 0;
  bool stopping_ = false;
  std::jthread thread_;  // Last, so that it ends before what it uses.
};

}  // namespace sfumato::viewer
