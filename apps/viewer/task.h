#pragma once

#include "event.h"

namespace sfumato::viewer {

// One long piece of work at a time, such as opening or exporting, off the interface thread. A reader cannot be stopped
// part-way, so cancelling does not wait: the work is left to run out, and nothing more is heard of it.
class Task : public QObject {
 public:
  // What the work may do from its own thread.
  class Link {
   public:
    // Returns whether to carry on. With no fraction, it is not known how far the work has come.
    bool report(const QString& label, std::optional<double> fraction = {});
    // On the interface thread, unless the task is cancelled first.
    void then(std::function<void()> work);

   private:
    friend class Task;
    std::mutex mutex_;
    Task* task_ = nullptr;  // Null once cancelled.
    std::uint64_t number_ = 0;
    QString reported_;
  };

  ~Task() override { detach(); }

  // Cancels the one before. A fault goes to `failed`.
  void start(const QString& label, std::function<void(Link&)> work);
  void cancel();
  [[nodiscard]] bool is_running() const { return link_ != nullptr; }

  Event<const QString&, std::optional<double>> progress;  // No label when it has ended.
  Event<const QString&> failed;

 private:
  void detach();

  std::shared_ptr<Link> link_;
  std::uint64_t number_ = 0;
};

}  // namespace sfumato::viewer
