#include "edits.h"
#include "fields.h"
#include "sidebar.h"
#include "theme.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

constexpr int kKeyRole = Qt::UserRole;
constexpr int kPartRole = Qt::UserRole + 1;
constexpr int kMostLooseLights = 8;  // More are folded under one row.

struct Row {
  QString key, name, icon;
  std::vector<std::string> parts;

  bool operator==(const Row&) const = default;
};

QString name_of(const QJsonValue& item, const QString& otherwise) {
  if (item["file"].isString()) return QFileInfo(QDir::cleanPath(item["file"].toString())).fileName();
  return title_of(item["procedural"]["shape"].toString(otherwise));
}

std::vector<Row> rows_of(const Session& session) {
  const Document& document = session.document;
  std::vector<Row> rows;
  for (const QString list : {"volumes", "meshes", "lights"}) {
    int index = 0;
    for (const QJsonValue item : document.written(list).toArray()) {
      Row& row = rows.emplace_back(Row{list + '.' + QString::number(index), name_of(item, "fog")});
      row.icon = list == "lights"                      ? "light"
                 : list == "meshes"                    ? "mesh"
                 : session.scan_of(row.key) != nullptr ? "scan"
                                                       : "medium";
      if (list == "lights") {
        row.name = item["name"].isString()
                       ? QString("%1 (%2)").arg(title_of(item["name"].toString()), item["type"].toString())
                       : name_of(item, QString("%1 %2").arg(item["type"].toString()).arg(index + 1));
      }
      if (list == "meshes" && index < std::ssize(session.facts().meshes)) {
        for (const detail::PartFacts& part : session.facts().meshes[index].parts) row.parts.push_back(part.name);
      }
      ++index;
    }
  }
  rows.insert(rows.end(), {{"camera", "Camera", "camera"}, {"image", "Picture", "picture"}, {"", "Scene", "scene"}});
  return rows;
}

class SceneList : public QTreeWidget {
 public:
  explicit SceneList(Session& session) : session_(session) {
    setObjectName("scene list");
    setHeaderHidden(true);
    setIndentation(14);
    setUniformRowHeights(true);
    setTextElideMode(Qt::ElideMiddle);
    setFocusPolicy(Qt::TabFocus);
    session.changed.listen(this, [this] { refresh(); });
    connect(this, &QTreeWidget::currentItemChanged, [this](const QTreeWidgetItem* item) {
      if (!is_refreshing_ && item != nullptr) session_.select(selection_of(*item));
    });
    connect(this, &QTreeWidget::itemChanged, [this](const QTreeWidgetItem* item) {
      const Selection part = selection_of(*item);
      if (!is_refreshing_ && part.part)
        set_part_value(session_, {part.index(), *part.part}, "hidden", item->checkState(0) == Qt::Unchecked);
    });
  }

 private:
  static Selection selection_of(const QTreeWidgetItem& item) {
    const QVariant part = item.data(0, kPartRole);
    return {item.data(0, kKeyRole).toString(), part.isValid() ? std::optional(part.toInt()) : std::nullopt};
  }

  static QTreeWidgetItem* add_item(QTreeWidgetItem* parent, const QString& name, const QString& key) {
    auto* item = new QTreeWidgetItem(parent, {name});
    item->setData(0, kKeyRole, key);
    return item;
  }

  void rebuild() {
    clear();
    items_.clear();
    QTreeWidgetItem* lights = nullptr;
    const int light_count = session_.document.count("lights");
    for (const Row& row : rows_) {
      const bool is_folded = row.icon == "light" && light_count > kMostLooseLights;
      if (is_folded && lights == nullptr) {
        lights = add_item(invisibleRootItem(), QString("%1 lights").arg(light_count), row.key);
        lights->setIcon(0, theme::icon(row.icon));
      }
      QTreeWidgetItem* item = items_[row.key] = add_item(is_folded ? lights : invisibleRootItem(), row.name, row.key);
      item->setIcon(0, theme::icon(row.icon));
      for (int part = 0; row.parts.size() > 1 && part < std::ssize(row.parts); ++part)
        add_item(item, QString::fromStdString(row.parts[part]), row.key)->setData(0, kPartRole, part);
    }
  }

  // Naming thousands of lights again would slow every move of the camera.
  bool lists_have_changed() {
    QJsonArray source;
    for (const char* list : {"volumes", "meshes", "lights"}) source.append(session_.document.written(list));
    for (const detail::ScanFacts& scan : session_.facts().scans) source.append(scan.volume);
    for (const detail::MeshFacts& mesh : session_.facts().meshes) {
      for (const detail::PartFacts& part : mesh.parts) source.append(QString::fromStdString(part.name));
    }
    return std::exchange(source_, source) != source;
  }

  void refresh() {
    const QScopedValueRollback guard(is_refreshing_, true);
    if (lists_have_changed()) {
      const std::vector<Row> before = std::exchange(rows_, rows_of(session_));
      if (rows_ != before) rebuild();
    }
    for (int mesh = 0; mesh < session_.document.count("meshes"); ++mesh) {
      const QTreeWidgetItem* item = items_.value(QString("meshes.%1").arg(mesh));
      for (int part = 0; part < item->childCount(); ++part)
        item->child(part)->setCheckState(0, part_facts(session_, {mesh, part}).hidden ? Qt::Unchecked : Qt::Checked);
    }
    const Selection& selection = session_.selection();
    QTreeWidgetItem* item = items_.value(selection.key);
    if (item != nullptr && selection.part && *selection.part < item->childCount()) item = item->child(*selection.part);
    if (item != currentItem()) setCurrentItem(item);
  }

  Session& session_;
  QJsonArray source_;
  std::vector<Row> rows_;
  QHash<QString, QTreeWidgetItem*> items_;
  bool is_refreshing_ = false;
};

}  // namespace

QWidget* make_scene_list(Session& session, QMenu* add_menu) {
  QToolButton* add = make_icon_button("add", "Add a light, a volume or a mesh", {});
  add->setObjectName("Add");
  add->setMenu(add_menu);
  add->setPopupMode(QToolButton::InstantPopup);
  QToolButton* remove = make_icon_button("delete", "Remove what is selected", [&session] { remove_selected(session); });
  session.changed.listen(remove, [&session, remove] { remove->setEnabled(!session.selection().list().isEmpty()); });
  QWidget* heading = side_by_side({make_label("In the scene", "heading"), add, remove});
  heading->setContentsMargins(10, 3, 4, 3);
  auto* whole = new QWidget;
  auto* column = new QVBoxLayout(whole);
  column->setContentsMargins({});
  column->setSpacing(0);
  column->addWidget(heading);
  column->addWidget(new SceneList(session));
  return whole;
}

}  // namespace sfumato::viewer
