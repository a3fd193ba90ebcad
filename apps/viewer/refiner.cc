#include "refiner.h"

#include "sfumato/error.h"
#include "theme.h"

namespace sfumato::viewer {
namespace {

using Kind = Shown::Kind;

constexpr int kRoughness = 4;  // The reference is so slow that a coarse one comes first.
constexpr double kProgressMilliseconds = 150;

QImage outline_of(const detail::Pixels& silhouette, const detail::View& view) {
  QImage image(view.width, view.height, QImage::Format_ARGB32_Premultiplied);
  image.fill(Qt::transparent);
  const auto covers = [&](int x, int y) {
    const std::size_t row = std::clamp(y, 0, view.height - 1);
    return silhouette[(row * view.width + std::clamp(x, 0, view.width - 1)) * 4 + 3] > 127;
  };
  for (int y = 0; y < view.height; ++y) {
    for (int x = 0; x < view.width; ++x) {
      const int round = covers(x - 1, y) + covers(x + 1, y) + covers(x, y - 1) + covers(x, y + 1);
      if (round != (covers(x, y) ? 4 : 0)) image.setPixel(x, y, theme::kAccent.rgb());
    }
  }
  return image;
}

}  // namespace

QImage opaque_image(const detail::Pixels& pixels, const detail::View& view) {
  QImage image(view.width, view.height, QImage::Format_RGB32);
  image.fill(theme::kBackdrop);
  QPainter(&image).drawImage(0, 0, QImage(pixels.data(), view.width, view.height, QImage::Format_RGBA8888));
  return image;
}

Refiner::Refiner(Listeners listeners) : listeners_(std::move(listeners)), thread_([this] { run(); }) {}

Refiner::~Refiner() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
  ++generation_;
  wake_.notify_one();
}

void Refiner::refine(Still still) {
  const std::scoped_lock lock(mutex_);
  still_ = std::move(still);
  done_.clear();
  ++generation_;
  if (still_.staged) wake_.notify_one();
}

void Refiner::set_extras(const Extras& extras) {
  const std::scoped_lock lock(mutex_);
  if (extras == extras_) return;
  if (extras.outlined != extras_.outlined) std::erase(done_, Kind::kOutline);
  extras_ = extras;
  ++generation_;
  wake_.notify_one();
}

std::optional<Kind> Refiner::next_kind() const {
  if (!still_.staged) return std::nullopt;
  for (const auto& [kind, wanted] : {std::pair{Kind::kOutline, extras_.outlined.has_value()},
                                     {Kind::kFinal, true},
                                     {Kind::kRoughReference, extras_.reference},
                                     {Kind::kReference, extras_.reference}}) {
    if (wanted && std::ranges::count(done_, kind) == 0) return kind;
  }
  return std::nullopt;
}

void Refiner::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    wake_.wait(lock, [&] { return stopping_ || next_kind(); });
    if (stopping_) return;
    const Kind kind = *next_kind();
    const Still still = still_;
    const Extras extras = extras_;
    const std::uint64_t generation = generation_;
    lock.unlock();
    draw(kind, still, extras, generation);
    lock.lock();
    if (generation == generation_) done_.push_back(kind);
  }
}

void Refiner::draw(Kind kind, const Still& still, const Extras& extras, std::uint64_t generation) {
  const Clock::time_point start = Clock::now();
  Clock::time_point reported = start;
  const auto progress = [&](double fraction) {
    if (milliseconds_since(reported) > kProgressMilliseconds) {
      reported = Clock::now();
      listeners_.progress(kind == Kind::kFinal ? "Refining" : "Reference", fraction);
    }
    return generation == generation_;
  };
  detail::View view = still.view;
  if (kind == Kind::kRoughReference) view = {view.width / kRoughness + 1, view.height / kRoughness + 1, view.eye};
  try {
    QImage image;
    if (kind == Kind::kOutline) {
      image = outline_of(other_painter_.silhouette(*still.staged, view, *extras.outlined), view);
    } else {
      const bool is_final = kind == Kind::kFinal;
      const RenderOptions options{.quality = is_final ? Quality::kFinal : Quality::kReference, .progress = progress};
      image = opaque_image((is_final ? final_painter_ : other_painter_).paint(*still.staged, view, options), view);
    }
    if (generation == generation_) listeners_.picture({kind, image, milliseconds_since(start), still.serial});
  } catch (const Cancelled&) {  // NOLINT(bugprone-empty-catch)
    // The next picture is waiting.
  } catch (const std::exception& error) {
    listeners_.fault(error.what());
  }
  if (reported != start) listeners_.progress({}, 0);
}

}  // namespace sfumato::viewer
