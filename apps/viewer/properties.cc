#include "properties.h"

#include "theme.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

using Type = Key::Type;

constexpr std::size_t kMostItemsShown = 64;

QString text(const std::string& utf8) { return QString::fromStdString(utf8); }
QString plain(const std::string& marked) { return text(marked).remove('`'); }

QString tip_of(const Key& key) {
  QString tip = text(key.help);
  if (!key.unit.empty()) tip += "\nUnit: " + text(key.unit) + '.';
  if (!key.left_out.empty()) tip += "\nLeft out: " + text(key.left_out) + '.';
  if (!key.words.empty() && key.type == Type::kNumber) {
    tip += "\nOr type a name:";
    for (const std::string& word : key.words) tip += " `" + text(word) + '`';
  }
  return tip;
}

QString short_unit(const Key& key) {
  static const QHash<QString, QString> kShort{{"degrees", "°"}, {"pixels", "px"}, {"kelvin", "K"}};
  return kShort.value(text(key.unit), text(key.unit));
}

// One key, at its place in the document.
struct Property {
  Session* session;
  QString path;
  Key key;

  [[nodiscard]] bool is_given() const { return session->document.has(path); }
  [[nodiscard]] QJsonValue value() const {
    return is_given() ? session->document.at(path) : parse_value(key.default_json);
  }
  void set(const QJsonValue& value) const {
    session->edit((value.isNull() ? "Reset " : "Change ") + title_of(text(key.name)), {{path, value}});
  }
  [[nodiscard]] Property member(const Key& inner) const { return {session, path + '.' + text(inner.name), inner}; }
};

Scale scale_of(const Property& property) {
  const Key& key = property.key;
  const QJsonValue value = property.value();
  const double size = greatest(abs(vector_of(value)));
  const bool is_direction = key.name == "direction" || key.name == "up" || key.name == "normal";
  Scale scale = Scale::within(key.least, key.greatest);
  if (key.type == Type::kScale || (key.least > 0 && key.greatest > 100 * key.least && key.greatest > 180) ||
      (key.least >= 0 && key.greatest > 1e4 && size > 0)) {
    scale = Scale::round_about(size > 0 ? size : std::max(key.least, 1.0));
  } else if (!std::isfinite(key.greatest - key.least) || key.greatest - key.least > 1e4) {
    double reach = size > 0 ? size : 1;
    if (key.type == Type::kVector && !is_direction) reach = property.session->scene_radius();
    if (key.unit == "degrees") reach = 90;
    scale.span = {-reach, reach};
    scale.shows_bar = false;
  }
  scale.limits = {key.least, key.greatest};
  scale.whole = key.type == Type::kInteger;
  return scale;
}

// A new group or item: its required keys, placed so that they do something to the scene.
QJsonObject starter_for(const Property& property) {
  const Session& session = *property.session;
  const std::string& name = property.key.name;
  const double radius = session.scene_radius();
  if (name == "clip" || name == "slices") {
    return {{"point", json_of_point(session.cursor(), 100 * radius)},
            {"normal", json_of(normalize(session.eye().position - session.eye().look_at), 3)}};
  }
  if (name == "crop" || name == "box") {
    const detail::ScanFacts* scan = session.scan_of(property.path.section('.', 0, 1));
    const Box box = scan != nullptr ? scan->bounds : session.facts().bounds;
    return {{"min", json_of_point(box.low, 100 * radius)}, {"max", json_of_point(box.high, 100 * radius)}};
  }
  if (name == "parts") return {{"name", "*"}};
  if (name == "emission") return {{"color", significant(1 / radius, 2)}};
  return {};
}

QWidget* number_field(Form& form, const Property& property) {
  auto* field =
      new NumberField(scale_of(property), short_unit(property.key), [=](double number) { property.set(number); });
  field->on_word = [=](const QString& word) { property.set(word.isEmpty() ? QJsonValue() : word); };
  form.follow([=] {
    const QJsonValue value = property.value();
    field->setPlaceholderText(value.toString(property.key.left_out.empty() ? "none" : plain(property.key.left_out)));
    field->show_value(value.isDouble() ? std::optional(value.toDouble()) : std::nullopt, property.is_given());
  });
  return field;
}

QWidget* vector_field(Form& form, const Property& property) {
  const Vec3 otherwise = Vec3::all(property.key.type == Type::kScale ? 1 : 0);
  Scale scale = scale_of(property);
  scale.shows_bar = false;
  std::vector<QWidget*> fields;
  for (int axis = 0; axis < 3; ++axis) {
    auto* field = new NumberField(scale, short_unit(property.key), [=](double number) {
      Vec3 vector = vector_of(property.value(), otherwise);
      vector[axis] = number;
      property.set(json_of(vector, 12));
    });
    field->setPlaceholderText(QString("XYZ"[axis]));
    form.follow([=] {
      const QJsonValue value = property.value();
      field->show_value(value.isUndefined() ? std::nullopt : std::optional(vector_of(value)[axis]),
                        property.is_given());
    });
    fields.push_back(field);
  }
  return side_by_side(fields);
}

QComboBox* word_field(Form& form, const Property& property, const QString& otherwise) {
  QComboBox* box = make_combo_box();
  for (const std::string& word : property.key.words) box->addItem(title_of(text(word)), text(word));
  QObject::connect(box, &QComboBox::activated, [=](int index) { property.set(box->itemData(index).toString()); });
  form.follow([=] {
    const QJsonValue value = property.value();
    const QString other = value.isString() ? QFileInfo(value.toString()).fileName() : otherwise;
    const QString usual = text(property.key.left_out);
    const QString automatic = usual.startsWith('`') ? title_of(usual.section('`', 1, 1)) : "Automatic";
    const QString placeholder = property.is_given() ? other : automatic;
    if (box->placeholderText() != placeholder) box->setPlaceholderText(placeholder);
    box->setCurrentIndex(box->findData(value.toString()));
  });
  return box;
}

// Its hue, and its greatest part as a number, since light is often far brighter than white.
QWidget* color_field(Form& form, const Property& property) {
  const auto color = [=] {
    const QJsonValue value = property.value();
    return value.isDouble() || value.isArray() ? std::optional(vector_of(value)) : std::nullopt;
  };
  auto* swatch = new ColorField(form.session.document, [=](Rgb chosen) { property.set(json_of(chosen)); });
  Scale scale = Scale::round_about(greatest(color().value_or(Rgb{})));
  if (property.key.name == "color" || !(greatest(color().value_or(Rgb{})) > 0)) scale = {.limits = {0, kInfinity}};
  auto* strength = new NumberField(scale, {}, [=](double number) {
    const Rgb old = color().value_or(Rgb{});
    property.set(is_uniform(old) ? QJsonValue(number) : json_of(old * (number / greatest(old))));
  });
  strength->setObjectName(text(property.key.name) + " strength");
  form.follow([=] {
    swatch->show_value(color());
    strength->show_value(color() ? std::optional(greatest(*color())) : std::nullopt, property.is_given());
  });
  if (property.key.words.empty()) return side_by_side({swatch, strength});
  return side_by_side({word_field(form, property, "Colour"), swatch});
}

QWidget* flag_field(Form& form, const Property& property) {
  auto* box = new QCheckBox;
  QObject::connect(box, &QCheckBox::clicked, [=](bool checked) { property.set(checked); });
  form.follow([=] { box->setChecked(property.value().toBool()); });
  return box;
}

// Rows are typed as JSON.
QLineEdit* text_field(Form& form, const Property& property) {
  auto* field = new QLineEdit;
  const bool is_rows = property.key.type == Type::kRows;
  field->setPlaceholderText(parse_value(property.key.default_json).toString(plain(property.key.left_out)));
  QObject::connect(field, &QLineEdit::editingFinished, [=] {
    if (!field->isModified()) return;
    field->setModified(false);
    const QJsonValue rows = is_rows ? parse_value(field->text().toStdString()) : QJsonValue();
    property.set(field->text().isEmpty() ? QJsonValue() : rows.isArray() ? rows : field->text());
  });
  form.follow([=] {
    const QJsonValue value = property.session->document.written(property.path);
    const QString shown = value.isArray() ? text(text_of(value)) : value.toString();
    if (field->isModified() || field->text() == shown) return;
    field->setText(shown);
    if (is_rows) field->setCursorPosition(0);
  });
  return field;
}

QWidget* file_field(Form& form, const Property& property) {
  QToolButton* browse = make_icon_button("open", "Choose a file", [=, window = QPointer(&form)] {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): the form may be rebuilt while the dialog is open.
    const Property kept = property;
    const QString file = QFileDialog::getOpenFileName(window->window(), "Choose a File", kept.value().toString());
    if (!file.isEmpty()) kept.set(file);
  });
  QWidget* name = property.key.words.empty() ? static_cast<QWidget*>(text_field(form, property))
                                             : word_field(form, property, "Custom");
  return side_by_side({name, browse});
}

QWidget* field_for(Form& form, const Property& property) {
  switch (property.key.type) {
    case Type::kNumber:
    case Type::kInteger:
      return number_field(form, property);
    case Type::kVector:
    case Type::kScale:
      return vector_field(form, property);
    case Type::kColor:
      return color_field(form, property);
    case Type::kFlag:
      return flag_field(form, property);
    case Type::kChoice:
      return word_field(form, property, "Custom");
    case Type::kFile:
      return file_field(form, property);
    default:
      return text_field(form, property);
  }
}

QToolButton* reset_button(Form& form, const Property& property, const QString& tip) {
  QToolButton* button = make_icon_button("remove", tip, [=] { property.set({}); });
  button->setIconSize({10, 10});
  QSizePolicy policy = button->sizePolicy();
  policy.setRetainSizeWhenHidden(true);
  button->setSizePolicy(policy);
  button->setParent(&form);
  form.follow([=] { button->setVisible(property.is_given() && !property.key.required); });
  return button;
}

void add_rows(Form& form, const Property& property, int depth, const QString& label);

// Its members show once the scene gives it.
void add_parent(Form& form, const Property& property, int depth, const QString& label) {
  const Key& key = property.key;
  const bool is_list = key.type == Type::kList;
  const bool is_open = property.is_given() || key.name == "transform";
  if (!is_open && (key.name == "box" || key.name == "procedural")) return;  // They are in place of the entry's file.
  QLabel* heading = make_label(label, is_open ? "heading" : "faint");
  heading->setToolTip(theme::tip(tip_of(key)));
  heading->setContentsMargins(0, is_open ? 6 : 0, 0, 0);
  const auto add = [=] {
    const QString path = is_list ? property.path + '.' + QString::number(property.key.members.size()) : property.path;
    property.session->edit("Add " + label.trimmed(), {{path, starter_for(property)}});
  };
  QToolButton* button =
      is_list || !is_open ? make_icon_button("add", "Add", add) : reset_button(form, property, "Remove");
  button->setIconSize({10, 10});
  button->setObjectName(property.path);
  form.add_row(heading, nullptr, button);
  for (std::size_t i = 0; is_open && i < std::min(key.members.size(), kMostItemsShown); ++i) {
    add_rows(form, property.member(key.members[i]), depth + 1,
             is_list ? QString("%1 %2").arg(label.trimmed()).arg(i + 1) : QString());
  }
}

void add_rows(Form& form, const Property& property, int depth, const QString& label) {
  const Key& key = property.key;
  const QString name = QString(2 * depth, ' ') + (label.isEmpty() ? title_of(text(key.name)) : label);
  if (key.type == Type::kGroup || key.type == Type::kList) return add_parent(form, property, depth, name);
  form.add_row(name, tip_of(key), field_for(form, property), reset_button(form, property, "Leave it out"));
  for (const Key& member : key.members) add_rows(form, property.member(member), depth + 1, {});
}

}  // namespace

void add_properties(Form& form) {
  std::vector<Key> keys = form.keys;
  std::ranges::stable_partition(keys,
                                [](const Key& key) { return key.type != Type::kGroup && key.type != Type::kList; });
  for (const Key& key : keys) add_rows(form, {&form.session, form.path(text(key.name)), key}, 0, {});
}

void add_property(Form& form, const QString& key, const QString& label) {
  const Key* found = form.find(key);
  if (found == nullptr) return;
  const Property property{&form.session, form.path(key), *found};
  form.add_row(label.isEmpty() ? title_of(text(found->name)) : label, tip_of(*found), field_for(form, property));
}

}  // namespace sfumato::viewer
