#include "panels.h"
#include "properties.h"
#include "sidebar.h"

namespace sfumato::viewer {
namespace {

// Which groups and lists the scene gives, and the words that choose between panels.
void add_shape(const QJsonValue& value, const std::vector<Key>& keys, QString& shape) {
  for (const Key& key : keys) {
    const QString name = QString::fromStdString(key.name);
    const QJsonValue member = value.isArray() ? value[name.toInt()] : value[name];
    if (key.type == Key::Type::kChoice) shape += member.toString();
    if (key.type == Key::Type::kGroup) shape += member.isObject() ? '+' : '-';
    add_shape(member, key.members, shape);
  }
}

// The forms are made again only when they would have other rows, and never under a hand that is dragging one.
class Inspector : public QTabWidget {
 public:
  Inspector(Session& session, Files& files) : session_(session), files_(files) {
    tabBar()->setObjectName("tabs");
    tabBar()->setFocusPolicy(Qt::TabFocus);
    for (const char* name : {"Look", "Slices", "Explore", "Properties"}) {
      auto* page = new QScrollArea;
      page->setFrameShape(QFrame::NoFrame);
      page->setFocusPolicy(Qt::NoFocus);
      page->setWidgetResizable(true);
      page->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
      addTab(page, name);
    }
    later_.setSingleShot(true);
    later_.callOnTimeout([this] { refresh(); });
    session.changed.listen(this, [this] {
      if (!later_.isActive()) later_.start(0);
    });
    session.started.listen(this, [this] {
      shape_.clear();
      wanted_ = kLook;
    });
    connect(this, &QTabWidget::tabBarClicked, [this](int tab) { wanted_ = tab; });
  }

 private:
  enum Tab { kLook, kSlices, kExplore, kProperties };

  void refresh() {
    constexpr int kRetryMilliseconds = 100;
    const Selection& selection = session_.selection();
    const bool is_held =
        QApplication::activeModalWidget() != nullptr || (QApplication::mouseButtons() != Qt::NoButton && underMouse());
    if (is_held) return later_.start(kRetryMilliseconds);
    const Tool tool = session_.tool();
    const bool explores = tool == Tool::kSource || tool == Tool::kBlock || tool == Tool::kPaint;
    if (std::exchange(tool_, tool) != tool && explores) setCurrentIndex(wanted_ = kExplore);

    const QJsonValue value = session_.document.written(selection.key);
    const detail::ScanFacts* scan = session_.scan_of(selection.key);
    QString shape = QString("%1 %2 %3 ").arg(selection.key).arg(selection.part.value_or(-1)).arg(scan != nullptr);
    if (shape_.startsWith(shape) && value == value_) return;
    value_ = value;
    const std::vector<Key> keys = keys_of_entry(session_.document, selection.key);
    shape += value["file"].toString();
    add_shape(value, keys, shape);
    if (shape == shape_ && keys == keys_) return;
    const bool is_same_entry = shape_.startsWith(selection.key + ' ');
    keys_ = keys;
    rebuild(std::exchange(shape_, shape) == shape ? kProperties : kLook, is_same_entry);
  }

  void rebuild(Tab first, bool keeps_place) {
    const QString list = session_.selection().list();
    const bool is_scan = session_.scan_of(session_.selection().key) != nullptr;
    const auto explore = [this](Form& form) {
      add_explore_panel(
          form, [this] { files_.export_structure(false); }, [this] { files_.export_structure(true); });
    };
    using Build = std::function<void(Form&)>;
    const std::array<Build, 4> builds{list.isEmpty()     ? Build()
                                      : list == "lights" ? add_light_panel
                                      : list == "meshes" ? add_mesh_panel
                                      : is_scan          ? add_scan_panel
                                                         : add_medium_panel,
                                      is_scan ? add_slices_panel : Build(), is_scan ? explore : Build(),
                                      add_properties};
    for (int tab = first; tab < count(); ++tab) {
      auto* page = static_cast<QScrollArea*>(widget(tab));
      const int place = keeps_place ? page->verticalScrollBar()->value() : 0;
      if (QWidget* old = page->takeWidget()) old->deleteLater();
      setTabVisible(tab, static_cast<bool>(builds[tab]));
      if (!builds[tab]) continue;
      auto* form = new Form(session_, session_.selection().key, keys_);
      builds[tab](*form);
      page->setWidget(form);
      page->verticalScrollBar()->setValue(place);
    }
    setCurrentIndex(isTabVisible(wanted_) ? wanted_ : isTabVisible(kLook) ? kLook : kProperties);
  }

  Session& session_;
  Files& files_;
  QTimer later_;
  int wanted_ = kLook;
  Tool tool_ = Tool::kOrbit;
  QJsonValue value_;
  QString shape_;
  std::vector<Key> keys_;
};

}  // namespace

QWidget* make_inspector(Session& session, Files& files) { return new Inspector(session, files); }

}  // namespace sfumato::viewer
