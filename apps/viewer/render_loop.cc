#include "render_loop.h"

#include "camera_moves.h"
#include "sfumato/error.h"

namespace sfumato::viewer {
namespace {

constexpr double kDraftMilliseconds = 18;  // Leaves as long again for waiting and for painting the window.
constexpr double kFewestPixels = 256 * 144;
constexpr auto kStillness = std::chrono::milliseconds(120);

double area_of(QSize size) { return static_cast<double>(size.width()) * size.height(); }

}  // namespace

QSize PixelBudget::within(QSize wanted, double pixels) {
  const double scale = std::min(1.0, std::sqrt(pixels / area_of(wanted)));
  return QSize(static_cast<int>(wanted.width() * scale), static_cast<int>(wanted.height() * scale)).expandedTo({1, 1});
}

// One slow frame is a load or a new light pass, which fewer pixels would not have hastened; it takes two to count.
void PixelBudget::learn(QSize drawn, double milliseconds) {
  const double now = milliseconds / kDraftMilliseconds;
  const double excess = std::min(now, std::max(std::exchange(last_excess_, now), 1.0));
  if (excess > 0.85 && excess < 1.1) return;  // A resolution that keeps changing shimmers.
  pixels_ = std::clamp(area_of(drawn) / std::clamp(excess, 0.75, 2.0), kFewestPixels, kMost);
}

RenderLoop::RenderLoop()
    : refiner_({[this](const Shown& shown) { post(this, [this, shown] { picture(shown); }); },
                [this](const QString& label, double done) { post(this, [=, this] { progress(label, done); }); },
                [this](const QString& fault) { post(this, [this, fault] { failed(fault); }); }}),
      thread_([this] { loop(); }) {}

RenderLoop::~RenderLoop() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
  wake_.notify_one();
}

void RenderLoop::adopt(std::shared_ptr<detail::Workbench> workbench) {
  const std::scoped_lock lock(mutex_);
  inbox_ = {.workbench = std::move(workbench)};
}

void RenderLoop::show(Request request) {
  const std::scoped_lock lock(mutex_);
  newest_serial_ = request.serial;
  newest_light_ = request.light;
  inbox_.request = std::move(request);
  refiner_.cancel();
  wake_.notify_one();
}

void RenderLoop::show_slice(int pane, const SliceRequest& request) {
  const std::scoped_lock lock(mutex_);
  inbox_.slices[pane] = request;
  wake_.notify_one();
}

void RenderLoop::run(Job job) {
  const std::scoped_lock lock(mutex_);
  inbox_.jobs.push_back(std::move(job));
  wake_.notify_one();
}

bool RenderLoop::is_idle() {
  const std::scoped_lock lock(mutex_);
  return !working_ && inbox_.empty();
}

void RenderLoop::loop() {
  std::unique_lock lock(mutex_);
  const auto has_news = [&] { return stopping_ || !inbox_.empty(); };
  while (true) {
    if (refine_at_) {
      wake_.wait_until(lock, *refine_at_, has_news);
    } else {
      wake_.wait(lock, has_news);
    }
    if (stopping_) return;
    Inbox inbox = inbox_.empty() ? Inbox() : std::exchange(inbox_, {});
    working_ = true;
    lock.unlock();
    if (inbox.empty()) {
      guarded([&] { hand_to_refiner(); });
    } else {
      work_through(std::move(inbox));
    }
    lock.lock();
    working_ = false;
  }
}

void RenderLoop::guarded(const std::function<void()>& work) {
  try {
    work();
  } catch (const Cancelled&) {
    return;  // A newer request is waiting.
  } catch (const std::exception& error) {
    post(this, [this, fault = QString(error.what())] { failed(fault); });
  }
}

void RenderLoop::work_through(Inbox inbox) {
  if (inbox.workbench) {
    workbench_ = std::move(inbox.workbench);
    staged_.reset();
    request_ = {};
    refine_at_.reset();
  }
  if (inbox.request) guarded([&] { draw_draft(*inbox.request); });
  if (!staged_) return;
  for (const auto& entry : inbox.slices) {
    const SliceRequest& wanted = entry.second;
    if (wanted.scan >= staged_->facts().scans.size()) continue;
    guarded([&] {
      const QImage image =
          opaque_image(slice_painter_.slice(*staged_, wanted.scan, wanted.view, wanted.greys), wanted.view);
      post(this, [this, pane = entry.first, image] { slice(pane, image); });
    });
  }
  for (const Job& job : inbox.jobs) guarded([&] { job(*workbench_, *staged_); });
}

void RenderLoop::draw_draft(const Request& request) {
  const Clock::time_point start = Clock::now();
  const auto still_wanted = [&](double) {
    const std::scoped_lock lock(mutex_);
    return !stopping_ && !inbox_.workbench && (!request.light.steady || newest_light_ == request.light);
  };
  refine_at_.reset();
  try {
    const std::optional<std::string> fitted = workbench_->set_scene(request.version->text);
    StagedPointer loaded =
        workbench_->stage(request.frame, request.light, {.quality = Quality::kDraft, .progress = still_wanted});
    if (request.next_frame) workbench_->prefetch(*request.next_frame);
    staged_ = loaded;
    request_ = request;
    post(this, [this, request, loaded, fitted] { staged(request, loaded, fitted); });
    const Clock::time_point painting = Clock::now();
    paint_draft(budget_.fit(request.pixels), start, [&](double) { return !stopping_; });
    budget_.learn(drawn_, milliseconds_since(painting));
    if (!request.keeps_moving) refine_at_ = Clock::now() + kStillness;
  } catch (const InputError& error) {
    post(this, [this, request, fault = QString(error.what())] { refused(request, fault); });
  }
}

void RenderLoop::hand_to_refiner() {
  refine_at_.reset();
  const auto is_newest = [&](double) { return !stopping_ && newest_serial_ == request_.serial; };
  const QSize sharpest = PixelBudget::sharpest(request_.pixels);
  if (area_of(drawn_) < area_of(sharpest) / 2) paint_draft(sharpest, Clock::now(), is_newest);
  const StagedPointer still =
      workbench_->stage(request_.frame, request_.light, {.quality = Quality::kFinal, .progress = is_newest});
  const std::scoped_lock lock(mutex_);
  if (is_newest(0)) refiner_.refine({still, view_of(request_.pixels), request_.serial});
}

void RenderLoop::paint_draft(QSize size, Clock::time_point start, const ProgressCallback& carry_on) {
  const detail::View view = view_of(size);
  const detail::Pixels pixels = painter_.paint(*staged_, view, {.quality = Quality::kDraft, .progress = carry_on});
  const Shown shown{Shown::Kind::kDraft, opaque_image(pixels, view), milliseconds_since(start), request_.serial};
  drawn_ = size;
  post(this, [this, shown] { picture(shown); });
}

detail::View RenderLoop::view_of(QSize size) const {
  return {size.width(), size.height(), widened(staged_->facts().eye, request_.overscan)};
}

}  // namespace sfumato::viewer
