#pragma once

#include "qt.h"

namespace sfumato::viewer {

// A signal that needs no moc. For the interface thread only.
template <class... Arguments>
class Event {
 public:
  // `hear` is called for as long as `owner` lives.
  void listen(QObject* owner, std::function<void(Arguments...)> hear) {
    std::erase_if(listeners_, [](const Listener& listener) { return listener.owner.isNull(); });
    listeners_.push_back({owner, std::move(hear)});
  }

  void operator()(Arguments... arguments) const {
    for (const Listener& listener : std::vector(listeners_)) {  // A copy, since one may add others.
      if (listener.owner) listener.hear(arguments...);
    }
  }

 private:
  struct Listener {
    QPointer<QObject> owner;
    std::function<void(Arguments...)> hear;
  };
  std::vector<Listener> listeners_;
};

// Runs `work` on the interface thread, unless `owner` has gone by then. Any thread may call it while `owner` lives.
inline void post(QObject* owner, std::function<void()> work) {
  QMetaObject::invokeMethod(owner, std::move(work), Qt::QueuedConnection);
}

}  // namespace sfumato::viewer
