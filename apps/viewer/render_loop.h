#pragma once

#include <map>

#include "document.h"
#include "refiner.h"

namespace sfumato::viewer {

// What the 3D view should show.
struct Request {
  Document::Snapshot version;
  int frame = 1;
  QSize pixels;
  double overscan = 1;  // The view's height, in heights of the scene's picture.
  detail::LightOrder light;
  std::optional<int> next_frame;  // While a sequence plays.
  bool keeps_moving = false;      // Another request will follow, so this one is not refined.
  std::uint64_t serial = 0;
};

struct SliceRequest {
  std::size_t scan = 0;
  detail::View view;
  detail::Greys greys;
};

// How many pixels a draft may have, so that it takes about a thirtieth of a second.
class PixelBudget {
 public:
  [[nodiscard]] QSize fit(QSize wanted) const { return within(wanted, pixels_); }
  [[nodiscard]] static QSize sharpest(QSize wanted) { return within(wanted, kMost); }
  void learn(QSize drawn, double milliseconds);

 private:
  static constexpr double kMost = 640 * 360;  // Beyond this, `draft` lowers the resolution itself.

  static QSize within(QSize wanted, double pixels);

  double pixels_ = kMost;
  double last_excess_ = 0;
};

// The thread that loads frames and draws drafts and slices. Only the newest request counts. A draft that has begun is
// finished, or a steady drag would show nothing; when no request follows it, it goes to the refiner.
class RenderLoop : public QObject {
 public:
  RenderLoop();
  ~RenderLoop() override;

  // Takes over data that another thread has loaded, from the next request on.
  void adopt(std::shared_ptr<detail::Workbench> workbench);
  void show(Request request);
  void show_slice(int pane, const SliceRequest& request);
  void set_extras(const Refiner::Extras& extras) { refiner_.set_extras(extras); }

  // Runs on the loop's thread, with what is shown. A fault goes to `failed`.
  using Job = std::function<void(detail::Workbench&, const detail::Staged&)>;
  void run(Job job);

  [[nodiscard]] bool is_idle();

  // These come on the interface thread.
  Event<const Request&, const StagedPointer&, const std::optional<std::string>& /*fitted*/> staged;
  Event<const Request&, const QString&> refused;
  Event<const Shown&> picture;
  Event<int, const QImage&> slice;
  Event<const QString&, double> progress;  // No label when the work has ended.
  Event<const QString&> failed;

 private:
  struct Inbox {
    std::shared_ptr<detail::Workbench> workbench;
    std::optional<Request> request;
    std::map<int, SliceRequest> slices;
    std::vector<Job> jobs;

    [[nodiscard]] bool empty() const { return !request && slices.empty() && jobs.empty(); }
  };

  void loop();
  void work_through(Inbox inbox);
  void draw_draft(const Request& request);
  void hand_to_refiner();
  void paint_draft(QSize size, Clock::time_point start, const ProgressCallback& carry_on);
  [[nodiscard]] detail::View view_of(QSize size) const;
  void guarded(const std::function<void()>& work);

  std::mutex mutex_;
  std::condition_variable wake_;
  Inbox inbox_;
  detail::LightOrder newest_light_;
  std::atomic<std::uint64_t> newest_serial_ = 0;
  std::atomic<bool> stopping_ = false;
  bool working_ = false;

  // The loop's thread alone uses these.
  std::shared_ptr<detail::Workbench> workbench_;
  detail::Painter painter_, slice_painter_;
  PixelBudget budget_;
  Request request_;
  StagedPointer staged_;
  QSize drawn_;
  std::optional<Clock::time_point> refine_at_;

  Refiner refiner_;
  std::jthread thread_;  // Last, so that it ends before what it uses.
};

}  // namespace sfumato::viewer
