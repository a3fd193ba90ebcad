#include <map>

#include "values.h"
#include "window.h"

namespace sfumato::viewer {
namespace {

constexpr int kPeriodMilliseconds = 40;

QJsonArray on_screen(const QWidget& widget, const QRect& part) {
  const QPoint corner = widget.mapToGlobal(part.topLeft());
  return {corner.x(), corner.y(), part.width(), part.height()};
}

// It only reports: whoever reads it still works the window with the mouse and the keys.
class Trace : public QObject {
 public:
  Trace(Window& window, QString path) : QObject(&window), window_(window), path_(std::move(path)) {
    qApp->installEventFilter(this);
    window.session.document.changed.listen(this, [this] {
      if (input_at_) waiting_[window_.session.serial()] = *std::exchange(input_at_, {});
    });
    window.picture->painted.listen(this, [this](const Shown& shown) { note(shown); });
    timer_.callOnTimeout([this] { write(); });
    timer_.start(kPeriodMilliseconds);
  }

 private:
  bool eventFilter(QObject* watched, QEvent* event) override {
    if (!watched->isWindowType()) return false;
    const QEvent::Type type = event->type();
    const bool drags = type == QEvent::MouseMove && static_cast<QMouseEvent*>(event)->buttons() != Qt::NoButton;
    if (drags) input_at_ = Clock::now();
    if (type == QEvent::MouseMove || type == QEvent::Enter)
      pointer_ = static_cast<QSinglePointEvent*>(event)->globalPosition().toPoint();
    if (type == QEvent::MouseButtonRelease) input_at_.reset();
    if (type == QEvent::MouseButtonRelease || type == QEvent::Wheel) ++clicks_;
    return false;
  }

  // For each picture of a drag: how long ago each of the moves that it is the first to show reached the window.
  void note(const Shown& shown) {
    QJsonArray ages;
    for (; !waiting_.empty() && waiting_.begin()->first <= shown.serial; waiting_.erase(waiting_.begin()))
      ages.append(milliseconds_since(waiting_.begin()->second));
    if (ages.isEmpty()) return;
    frames_.append(QJsonObject{{"at_ms", milliseconds_since(start_)},
                               {"input_ms", ages},
                               {"draft_ms", shown.milliseconds},
                               {"size", QJsonArray{shown.image.width(), shown.image.height()}}});
  }

  static void add_places(const QWidget& widget, QJsonObject& places, QJsonObject& texts) {
    const QString name = widget.objectName();
    if (!widget.isVisible() || name.isEmpty() || name.startsWith("qt_") || !widget.isEnabled()) return;
    places[name] = on_screen(widget, widget.rect());
    if (const QVariant text = widget.property("text"); text.isValid()) texts[name] = text.toString();
    if (const auto* tabs = qobject_cast<const QTabBar*>(&widget)) {
      for (int tab = 0; tab < tabs->count(); ++tab) {
        if (tabs->isTabVisible(tab)) places[tabs->tabText(tab) + " tab"] = on_screen(*tabs, tabs->tabRect(tab));
      }
    }
    if (const auto* tree = qobject_cast<const QTreeWidget*>(&widget)) {
      for (QTreeWidgetItem* item = tree->itemAt(1, 1); item != nullptr; item = tree->itemBelow(item))
        places[item->text(0) + " row"] = on_screen(*tree->viewport(), tree->visualItemRect(item));
    }
  }

  void write() {
    if (input_at_ || !waiting_.empty()) {
      if (QApplication::mouseButtons() != Qt::NoButton) return;  // It would slow the drag that is being timed.
    }
    QCoreApplication::sendPostedEvents(nullptr, QEvent::LayoutRequest);
    QJsonObject places;
    QJsonObject texts;
    for (const QWidget* widget : QApplication::allWidgets()) add_places(*widget, places, texts);
    Session& session = window_.session;
    const QWidget* active = QApplication::activeWindow();
    const QWidget* focus = QApplication::focusWidget();
    const bool is_busy = window_.files.task.is_running();
    const QJsonObject state{{"title", window_.windowTitle()},
                            {"active", active != nullptr ? active->windowTitle() : QString()},
                            {"focus", focus != nullptr ? focus->objectName() : QString()},
                            {"popup", QApplication::activePopupWidget() != nullptr},
                            {"pointer", QJsonArray{pointer_.x(), pointer_.y()}},
                            {"clicks", clicks_},
                            {"settled", !is_busy && (!session.document.is_open() || session.is_settled())},
                            {"scene", session.document.written({})},
                            {"frame", session.document.frame()},
                            {"selected", session.selection().key},
                            {"part", session.selection().part.value_or(-1)},
                            {"places", places},
                            {"texts", texts},
                            {"drag_frames", frames_}};
    if (std::exchange(written_, state) == state) return;
    QFile file(path_ + ".new");
    if (!file.open(QIODevice::WriteOnly) || file.write(QJsonDocument(state).toJson(QJsonDocument::Compact)) < 0) return;
    file.close();
    std::error_code ignored;
    std::filesystem::rename(file.fileName().toStdString(), path_.toStdString(), ignored);
  }

  Window& window_;
  QString path_;
  QTimer timer_;
  Clock::time_point start_ = Clock::now();
  std::optional<Clock::time_point> input_at_;
  std::map<std::uint64_t, Clock::time_point> waiting_;
  QJsonArray frames_;
  QPoint pointer_;
  int clicks_ = 0;
  QJsonObject written_;
};

}  // namespace

void trace_if_asked(Window& window) {
  if (const QString path = qEnvironmentVariable("SFUMATO_VIEWER_TRACE"); !path.isEmpty()) new Trace(window, path);
}

}  // namespace sfumato::viewer
