#include "task.h"

#include "sfumato/error.h"

namespace sfumato::viewer {

bool Task::Link::report(const QString& label, std::optional<double> fraction) {
  std::unique_lock lock(mutex_);
  Task* task = task_;
  const QString state = label + QString::number(qRound(100 * fraction.value_or(-1)));
  const bool is_news = std::exchange(reported_, state) != state;
  lock.unlock();
  if (is_news) then([=] { task->progress(label, fraction); });
  return task != nullptr;
}

void Task::Link::then(std::function<void()> work) {
  const std::scoped_lock lock(mutex_);
  if (task_ == nullptr) return;
  post(task_, [task = task_, number = number_, work = std::move(work)] {
    if (task->is_running() && task->number_ == number) work();
  });
}

void Task::start(const QString& label, std::function<void(Link&)> work) {
  detach();
  link_ = std::make_shared<Link>();
  link_->task_ = this;
  link_->number_ = ++number_;
  progress(label, std::nullopt);
  std::thread([this, link = link_, work = std::move(work)] {
    try {
      work(*link);
    } catch (const Cancelled&) {
      return;
    } catch (const std::exception& error) {
      link->then([this, fault = QString(error.what())] { failed(fault); });
    }
    link->then([this] { cancel(); });
  }).detach();
}

void Task::cancel() {
  detach();
  progress({}, std::nullopt);
}

void Task::detach() {
  if (const std::shared_ptr<Link> link = std::exchange(link_, nullptr)) {
    const std::scoped_lock lock(link->mutex_);
    link->task_ = nullptr;
  }
}

}  // namespace sfumato::viewer
