#include "form.h"

#include "theme.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

constexpr int kLabelEms = 9;

const Key* named(const std::vector<Key>& keys, const QString& name) {
  const auto found = std::ranges::find(keys, name.toStdString(), &Key::name);
  return found == keys.end() ? nullptr : &*found;
}

}  // namespace

Form::Form(Session& session, QString entry, std::vector<Key> keys)
    : session(session), entry(std::move(entry)), keys(std::move(keys)) {
  auto* column = new QVBoxLayout(this);
  column->setContentsMargins(10, 8, 4, 10);
  grid_ = new QGridLayout;
  grid_->setHorizontalSpacing(4);
  grid_->setVerticalSpacing(4);
  grid_->setColumnMinimumWidth(0, kLabelEms * fontMetrics().horizontalAdvance('m'));
  grid_->setColumnStretch(1, 1);
  grid_->setColumnMinimumWidth(2, 4);
  column->addLayout(grid_);
  column->addStretch();
  session.changed.listen(this, [this] {
    if (isVisible()) refresh();
  });
}

void Form::follow(const std::function<void()>& refresh) {
  refreshers_.push_back(refresh);
  refresh();
}

void Form::showEvent(QShowEvent*) { refresh(); }

void Form::refresh() {
  for (const auto& refresher : refreshers_) refresher();
}

void Form::add_heading(const QString& text) {
  QLabel* label = make_label(text, "heading");
  label->setContentsMargins(0, rows_ > 0 ? 12 : 2, 0, 2);
  label->setWordWrap(true);
  add_wide(label);
}

void Form::add_hint(const QString& text) {
  QLabel* label = make_label(text, "faint");
  label->setWordWrap(true);
  add_wide(label);
}

void Form::add_wide(QWidget* widget) { grid_->addWidget(widget, rows_++, 0, 1, 2); }

void Form::add_row(const QString& label, const QString& tip, QWidget* field, QWidget* after) {
  QLabel* name = make_label(label);
  name->setToolTip(theme::tip(tip));
  field->setToolTip(name->toolTip());
  field->setAccessibleName(label.trimmed());
  if (field->objectName().isEmpty()) field->setObjectName(label.trimmed());
  add_row(name, field, after);
}

void Form::add_row(QWidget* label, QWidget* field, QWidget* after) {
  grid_->addWidget(label, rows_, 0, 1, field == nullptr ? 2 : 1, Qt::AlignLeft);
  if (field != nullptr) grid_->addWidget(field, rows_, 1);
  if (after != nullptr) grid_->addWidget(after, rows_, 2);
  ++rows_;
}

NumberField* Form::make_number(const Scale& scale, const QString& unit,
                               const std::function<std::optional<double>()>& get,
                               const std::function<void(double)>& set) {
  auto* field = new NumberField(scale, unit, set);
  follow([field, get] { field->show_value(get()); });
  return field;
}

void Form::add_number(const QString& label, const QString& tip, const Scale& scale, const QString& unit,
                      const std::function<std::optional<double>()>& get, const std::function<void(double)>& set) {
  add_row(label, tip, make_number(scale, unit, get, set));
}

void Form::add_color(const QString& label, const QString& tip, const std::function<std::optional<Rgb>()>& get,
                     const std::function<void(Rgb)>& set) {
  auto* field = new ColorField(session.document, set);
  follow([field, get] { field->show_value(get()); });
  add_row(label, tip, field);
}

const Key* Form::find(const QString& key) const {
  const Key* found = nullptr;
  for (const QString& step : key.split('.')) {
    found = named(found == nullptr ? keys : found->members, step);
    if (found == nullptr) break;
  }
  return found;
}

std::vector<Key> keys_of_entry(const Document& document, const QString& entry) {
  if (!document.is_open()) return {};
  if (entry.isEmpty()) {
    const QStringList elsewhere{"$schema", "version", "image", "camera", "lights", "volumes", "meshes", "look"};
    QJsonObject rest = document.now()->json;
    for (const QString& name : elsewhere) rest.remove(name);
    std::vector<Key> keys = detail::keys_of(text_of(rest));
    std::erase_if(keys, [&](const Key& key) { return elsewhere.contains(QString::fromStdString(key.name)); });
    return keys;
  }
  const QString top = entry.section('.', 0, 0);
  const QJsonObject value = document.written(entry).toObject();
  const bool is_item = top != entry;
  const std::vector<Key> keys =
      detail::keys_of(text_of(QJsonObject{{top, is_item ? QJsonValue(QJsonArray{value}) : value}}));
  const std::vector<Key>& members = named(keys, top)->members;
  return is_item ? members.front().members : members;
}

}  // namespace sfumato::viewer
