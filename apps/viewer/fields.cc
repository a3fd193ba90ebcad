#include "fields.h"

#include "theme.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

constexpr double kCorner = 4;
constexpr double kLeastDragWidth = 150;  // So that a narrow field is no more twitchy than a wide one.

class SteadyComboBox : public QComboBox {
  void wheelEvent(QWheelEvent* event) override { event->ignore(); }

  // Flat, like the other fields. A style sheet could draw the arrow only from a picture file.
  void paintEvent(QPaintEvent*) override {
    constexpr int kIndent = 8;
    constexpr int kArrow = 12;
    QPainter painter(this);
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(hasFocus() ? theme::kAccent : theme::kLine);
    painter.setBrush(theme::kPanel.lighter(135));
    painter.drawRoundedRect(QRectF(rect()).adjusted(0.5, 0.5, -0.5, -0.5), kCorner, kCorner);
    const QRect room = rect().adjusted(kIndent, 0, -kIndent - kArrow, 0);
    const QString shown = currentIndex() < 0 ? placeholderText() : currentText();
    painter.setPen(currentIndex() < 0 ? theme::kFaintText : theme::kText);
    painter.drawText(room, Qt::AlignVCenter, fontMetrics().elidedText(shown, Qt::ElideRight, room.width()));
    theme::icon("unfold").paint(&painter, room.right() + kIndent / 2, 0, kArrow, height());
  }
};

}  // namespace

Scale Scale::round_about(double value, double factor) {
  if (!(value > 0)) value = 1;
  return {.span = {value / factor, value * factor}, .limits = {0, kInfinity}, .logarithmic = true};
}

NumberField::NumberField(const Scale& scale, QString unit, std::function<void(double)> on_edit)
    : scale_(scale), unit_(std::move(unit)), on_edit_(std::move(on_edit)) {
  setFocusPolicy(Qt::TabFocus);
  setCursor(Qt::SizeHorCursor);
  setAlignment(Qt::AlignCenter);
  connect(this, &QLineEdit::editingFinished, this, [this] { take_text(); });
}

void NumberField::show_value(std::optional<double> value, bool given) {
  if (value == value_ && given == given_) return;
  value_ = value;
  given_ = given;
  if (!isModified()) setText(value ? number_text(*value, 7) : QString());
  update();
}

double NumberField::share_of(double value) const {
  const auto [least, greatest] = scale_.span;
  if (!scale_.logarithmic) return (value - least) / (greatest - least);
  return value > 0 ? std::log(value / least) / std::log(greatest / least) : 0;
}

void NumberField::slide_to(double share) {
  const auto [least, greatest] = scale_.span;
  const double step = std::pow(10.0, std::floor(std::log10((greatest - least) / 400)));
  double value = scale_.logarithmic ? significant(least * std::pow(greatest / least, share), 3)
                                    : significant(std::round((least + (greatest - least) * share) / step) * step, 12);
  if (scale_.whole) value = std::round(value);
  const double held = std::clamp(value, scale_.limits.near, scale_.limits.far);
  share_ = held == value ? share : share_of(held);
  if (held != value_) on_edit_(held);
}

void NumberField::take_text() {
  if (!isModified()) return;
  const QString typed = text().trimmed();
  setText(value_ ? number_text(*value_, 7) : QString());  // Until the document takes it.
  bool is_number = false;
  const double number = QString(typed).replace(',', '.').toDouble(&is_number);
  if (is_number && std::isfinite(number)) {
    on_edit_(std::clamp(scale_.whole ? std::round(number) : number, scale_.limits.near, scale_.limits.far));
  } else if (on_word) {
    on_word(typed);
  }
}

// Escape gives up the typing, before it means anything to the window.
bool NumberField::event(QEvent* event) {
  const bool is_escape =
      event->type() == QEvent::ShortcutOverride && static_cast<QKeyEvent*>(event)->key() == Qt::Key_Escape;
  if (is_escape) event->accept();
  return is_escape || QLineEdit::event(event);
}

void NumberField::paintEvent(QPaintEvent* event) {
  if (hasFocus()) return QLineEdit::paintEvent(event);
  QPainter painter(this);
  painter.setRenderHint(QPainter::Antialiasing);
  painter.setPen(Qt::NoPen);
  painter.setBrush(theme::kWell);
  painter.drawRoundedRect(rect(), kCorner, kCorner);
  if (value_ && scale_.shows_bar && isEnabled()) {
    painter.setClipRect(QRectF(0, 0, width() * std::clamp(share_of(*value_), 0.0, 1.0), height()));
    painter.setBrush(given_ ? palette().highlight().color() : theme::kLine.darker(115));
    painter.drawRoundedRect(rect(), kCorner, kCorner);
    painter.setClipping(false);
  }
  QString shown = value_ ? number_text(*value_) : placeholderText();
  const QString with_unit = shown + (unit_ == "°" ? "" : " ") + unit_;
  if (value_ && !unit_.isEmpty() && fontMetrics().horizontalAdvance(with_unit) < width() - 6) shown = with_unit;
  painter.setPen(value_ && given_ && isEnabled() ? theme::kText : theme::kFaintText);
  painter.drawText(rect(), Qt::AlignCenter, fontMetrics().elidedText(shown, Qt::ElideRight, width() - 4));
}

void NumberField::mousePressEvent(QMouseEvent* event) {
  if (hasFocus()) return QLineEdit::mousePressEvent(event);
  if (event->button() != Qt::LeftButton) return;
  pointer_x_ = event->position().x();
  share_ = value_ ? share_of(*value_) : 0.5;
  dragged_ = false;
}

void NumberField::mouseMoveEvent(QMouseEvent* event) {
  if (hasFocus()) return QLineEdit::mouseMoveEvent(event);
  if (!pointer_x_) return;
  const double pixels = event->position().x() - *pointer_x_;
  dragged_ = dragged_ || std::abs(pixels) > 3;
  if (!dragged_) return;
  pointer_x_ = event->position().x();
  const double care = event->modifiers().testFlag(Qt::ShiftModifier) ? 0.1 : 1;
  slide_to(share_ + care * pixels / std::max<double>(width(), kLeastDragWidth));
}

void NumberField::mouseReleaseEvent(QMouseEvent* event) {
  if (hasFocus()) return QLineEdit::mouseReleaseEvent(event);
  if (std::exchange(pointer_x_, {}) && !dragged_) setFocus(Qt::TabFocusReason);
}

void NumberField::keyPressEvent(QKeyEvent* event) {
  const int key = event->key();
  if (key == Qt::Key_Up || key == Qt::Key_Down) {
    const double by = key == Qt::Key_Up ? 1 : -1;
    if (!scale_.whole) return slide_to((value_ ? share_of(*value_) : 0.5) + by / 50);
    return on_edit_(std::clamp(value_.value_or(0) + by, scale_.limits.near, scale_.limits.far));
  }
  if (key == Qt::Key_Escape) setText(value_ ? number_text(*value_, 7) : QString());
  if (key == Qt::Key_Escape || key == Qt::Key_Return || key == Qt::Key_Enter) return clearFocus();
  QLineEdit::keyPressEvent(event);
}

void NumberField::focusInEvent(QFocusEvent* event) {
  QLineEdit::focusInEvent(event);
  selectAll();
}

void choose_color(QWidget* parent, Document& document, Rgb first, const std::function<void(Rgb)>& on_edit) {
  const Document::Snapshot before = document.now();
  const double strength = std::max(1.0, greatest(first));
  QColorDialog dialog(shown_color(first), parent->window());
  dialog.setWindowTitle("Colour");
  // With the field as its context, since that may be gone before the dialog is.
  QObject::connect(&dialog, &QColorDialog::currentColorChanged, parent,
                   [=](const QColor& color) { on_edit(linear_color(color) * strength); });
  if (dialog.exec() != QDialog::Accepted) document.roll_back_to(before);
}

ColorField::ColorField(Document& document, std::function<void(Rgb)> on_edit) {
  setCursor(Qt::PointingHandCursor);
  setFocusPolicy(Qt::TabFocus);
  connect(this, &QAbstractButton::clicked, this, [this, &document, on_edit = std::move(on_edit)] {
    choose_color(this, document, color_.value_or(Rgb::all(0.7)), on_edit);
  });
}

void ColorField::show_value(std::optional<Rgb> color) {
  if (std::exchange(color_, color) != color) update();
}

void ColorField::paintEvent(QPaintEvent*) {
  QPainter painter(this);
  painter.setRenderHint(QPainter::Antialiasing);
  painter.setPen(hasFocus() ? theme::kAccent : theme::kLine);
  painter.setBrush(color_ ? shown_color(*color_) : theme::kWell);
  painter.drawRoundedRect(QRectF(rect()).adjusted(0.5, 0.5, -0.5, -0.5), kCorner, kCorner);
  painter.setPen(theme::kFaintText);
  if (!color_) painter.drawText(rect(), Qt::AlignCenter, "Choose…");
}

QComboBox* make_combo_box() {
  auto* box = new SteadyComboBox;
  box->setFocusPolicy(Qt::TabFocus);
  box->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
  return box;
}

QLabel* make_label(const QString& text, const char* role) {
  auto* label = new QLabel;
  label->setTextFormat(Qt::PlainText);
  label->setText(text);
  label->setProperty("role", role);
  return label;
}

QToolButton* make_icon_button(const QString& icon, const QString& tip, const std::function<void()>& on_click) {
  auto* button = new QToolButton;
  button->setIcon(theme::icon(icon));
  button->setIconSize({14, 14});
  button->setToolTip(theme::tip(tip));
  button->setAccessibleName(tip);
  if (on_click) QObject::connect(button, &QToolButton::clicked, on_click);
  return button;
}

QPushButton* make_button(const QString& text, const QString& tip, const std::function<void()>& on_click) {
  auto* button = new QPushButton(text);
  button->setObjectName(text);
  button->setToolTip(theme::tip(tip));
  button->setFocusPolicy(Qt::TabFocus);
  QObject::connect(button, &QPushButton::clicked, on_click);
  return button;
}

QWidget* side_by_side(const std::vector<QWidget*>& widgets) {
  auto* row = new QWidget;
  auto* layout = new QHBoxLayout(row);
  layout->setContentsMargins({});
  layout->setSpacing(4);
  for (QWidget* widget : widgets) layout->addWidget(widget, qobject_cast<QToolButton*>(widget) != nullptr ? 0 : 1);
  return row;
}

}  // namespace sfumato::viewer
