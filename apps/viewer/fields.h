#pragma once

#include "core/geometry.h"
#include "document.h"

namespace sfumato::viewer {

// How dragging changes a number.
struct Scale {
  Interval span{0, 1};                     // What the field's width stands for. A drag may go past it...
  Interval limits{-kInfinity, kInfinity};  // ...but not past these.
  bool logarithmic = false;
  bool whole = false;
  bool shows_bar = true;

  static Scale within(double least, double greatest) { return {{least, greatest}, {least, greatest}}; }
  // For a positive number with no natural range.
  static Scale round_about(double value, double factor = 30);
};

// A slider and a text field in one: drag it sideways, or click it and type.
class NumberField : public QLineEdit {
 public:
  NumberField(const Scale& scale, QString unit, std::function<void(double)> on_edit);

  // Without a value it shows its placeholder. A value that the scene does not give is faint.
  void show_value(std::optional<double> value, bool given = true);
  // Hears what is typed that is not a number.
  std::function<void(const QString&)> on_word;

  [[nodiscard]] QSize sizeHint() const override { return {40, fontMetrics().height() + 8}; }
  [[nodiscard]] QSize minimumSizeHint() const override { return sizeHint(); }

 private:
  bool event(QEvent* event) override;
  void paintEvent(QPaintEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;
  void focusInEvent(QFocusEvent* event) override;

  [[nodiscard]] double share_of(double value) const;
  void slide_to(double share);
  void take_text();

  Scale scale_;
  QString unit_;
  std::function<void(double)> on_edit_;
  std::optional<double> value_;
  bool given_ = true;
  std::optional<double> pointer_x_;  // While the button is down.
  double share_ = 0;
  bool dragged_ = false;
};

// Asks for a colour, and tells each as it is tried. Cancelling takes what that did out of the document.
void choose_color(QWidget* parent, Document& document, Rgb first, const std::function<void(Rgb)>& on_edit);

// A swatch that opens `choose_color`. Colours brighter than white keep their strength.
class ColorField : public QAbstractButton {
 public:
  ColorField(Document& document, std::function<void(Rgb)> on_edit);

  void show_value(std::optional<Rgb> color);

  [[nodiscard]] QSize sizeHint() const override { return {40, fontMetrics().height() + 8}; }

 private:
  void paintEvent(QPaintEvent* event) override;

  std::optional<Rgb> color_;
};

// The wheel scrolls the panel past it, instead of changing it.
QComboBox* make_combo_box();
QLabel* make_label(const QString& text, const char* role = "");
QToolButton* make_icon_button(const QString& icon, const QString& tip, const std::function<void()>& on_click);
QPushButton* make_button(const QString& text, const QString& tip, const std::function<void()>& on_click);
QWidget* side_by_side(const std::vector<QWidget*>& widgets);

}  // namespace sfumato::viewer
