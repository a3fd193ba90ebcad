#include "theme.h"

#include <QIconEngine>
#include <QStyleFactory>

namespace sfumato::viewer::theme {
namespace {

// On a grid of 16. Strokes are parted by ";": three numbers are a circle, and more a line. "*" fills one.
const QHash<QString, QString> kDrawings{
    {"open", "2 13 2 3 6 3 7.5 5 14 5 14 13 2 13"},
    {"save", "2.5 2.5 11 2.5 13.5 5 13.5 13.5 2.5 13.5 2.5 2.5;5 13.5 5 9 11 9 11 13.5;5 2.5 5 5.5 9 5.5"},
    {"undo", "5.5 3 2.5 6 5.5 9;2.5 6 10.5 6 12.6 7 13.5 9.2 12.6 11.5 10.5 12.5 6 12.5"},
    {"redo", "10.5 3 13.5 6 10.5 9;13.5 6 5.5 6 3.4 7 2.5 9.2 3.4 11.5 5.5 12.5 10 12.5"},
    {"orbit", "8 8 5.5;*8 8 1.2;*12 4.2 1.6"},
    {"light", "8 8 2.8;8 1 8 3;8 13 8 15;1 8 3 8;13 8 15 8;3 3 4.4 4.4;11.6 11.6 13 13;3 13 4.4 11.6;11.6 4.4 13 3"},
    {"move",
     "8 1.5 8 14.5;1.5 8 14.5 8;6 3.5 8 1.5 10 3.5;6 12.5 8 14.5 10 12.5;3.5 6 1.5 8 3.5 10;12.5 6 14.5 8 12.5 10"},
    {"ruler", "1.5 11 11 1.5 14.5 5 5 14.5 1.5 11;4.5 8 6 9.5;6.5 6 8 7.5;8.5 4 10 5.5"},
    {"source", "8 8 6;*8 8 2.2"},
    {"block", "8 8 6;3.9 12.1 12.1 3.9"},
    {"paint", "2 14 3 10.5 11.5 2 14 4.5 5.5 13 2 14;9.5 4 12 6.5"},
    {"frame", "2 5.5 2 2 5.5 2;10.5 2 14 2 14 5.5;14 10.5 14 14 10.5 14;5.5 14 2 14 2 10.5;8 8 2"},
    {"wipe", "2 3 14 3 14 13 2 13 2 3;*8 3 14 3 14 13 8 13;8 1 8 15"},
    {"camera", "1.5 4.5 10.5 4.5 10.5 12 1.5 12 1.5 4.5;10.5 7.5 14.5 5 14.5 11.5 10.5 9"},
    {"picture", "2 3 14 3 14 13 2 13 2 3;2 11.5 6 7.5 9 10.5 11 8.5 14 11.5;*11 5.8 0.6"},
    {"scene", "2 4 14 4;2 8 14 8;2 12 14 12;*5 4 1.3;*11 8 1.3;*7 12 1.3"},
    {"medium", "*4.5 9.5 2.4;*8 7.3 3.2;*11.7 9.7 2.2;*4.5 11.9 11.7 11.9 8 8"},
    {"scan", "8 2 14.5 5 8 8 1.5 5 8 2;1.5 8 8 11 14.5 8;1.5 11 8 14 14.5 11"},
    {"mesh", "8 1.5 14 4.7 14 11.3 8 14.5 2 11.3 2 4.7 8 1.5;2 4.7 8 8 14 4.7;8 8 8 14.5"},
    {"add", "8 3 8 13;3 8 13 8"},
    {"remove", "4 4 12 12;12 4 4 12"},
    {"delete", "2.5 4 13.5 4;6 4 6 2 10 2 10 4;4 4 4.7 14 11.3 14 12 4"},
    {"unfold", "4 6 8 10 12 6"},
    {"play", "*4.5 3 13 8 4.5 13 4.5 3"},
    {"pause", "*4 3 6 3 6 13 4 13 4 3;*10 3 12 3 12 13 10 13 10 3"},
    {"oblique", "2 2.5 14 2.5 14 13.5 2 13.5 2 2.5;2 11.5 14 4.5"},
    {"fire", "8 1.5 11.2 5.6 12.6 9.4 11.8 12.4 9.6 14.2 6.4 14.2 4.2 12.4 3.4 9.4 5 6.2 6.4 7.6 8 1.5;*8 11.4 1.1"},
    {"city",
     "1.5 14 14.5 14;3 14 3 7 6 7;6 14 6 2.5 10.5 2.5 10.5 14;10.5 9 13 9 13 14;8.2 5.5 8.3 5.5;8.2 8.5 8.3 8.5"},
};

class Drawing : public QIconEngine {
 public:
  explicit Drawing(QString strokes) : strokes_(std::move(strokes)) {}

  [[nodiscard]] QIconEngine* clone() const override { return new Drawing(strokes_); }

  QPixmap pixmap(const QSize& size, QIcon::Mode mode, QIcon::State state) override {
    QPixmap pixmap(size);
    pixmap.fill(Qt::transparent);
    QPainter painter(&pixmap);
    paint(&painter, pixmap.rect(), mode, state);
    return pixmap;
  }

  void paint(QPainter* painter, const QRect& box, QIcon::Mode mode, QIcon::State state) override {
    const QColor color = mode == QIcon::Disabled ? kLine.lighter(140)
                         : state == QIcon::On    ? kAccent
                                                 : kText.darker(110);
    const double side = std::min(box.width(), box.height());
    painter->save();
    painter->setRenderHint(QPainter::Antialiasing);
    painter->translate(QRectF(box).center() - QPointF(side, side) / 2);
    painter->scale(side / 16, side / 16);
    painter->setPen(QPen(color, 1.25, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
    for (QString stroke : strokes_.split(';')) {
      painter->setBrush(stroke.startsWith('*') ? QBrush(color) : QBrush());
      const QStringList numbers = stroke.remove('*').split(' ');
      QPolygonF points;
      for (int i = 0; i + 1 < numbers.size(); i += 2)
        points << QPointF(numbers[i].toDouble(), numbers[i + 1].toDouble());
      QPainterPath path;
      if (numbers.size() == 3) {
        path.addEllipse(points[0], numbers[2].toDouble(), numbers[2].toDouble());
      } else {
        path.addPolygon(points);
      }
      painter->drawPath(path);
    }
    painter->restore();
  }

 private:
  QString strokes_;
};

constexpr const char* kStyleSheet = R"(
  QToolBar { border: none; border-bottom: 1px solid @well; padding: 3px 6px; spacing: 2px; background: @panel; }
  QToolBar::separator { width: 1px; margin: 5px 6px; background: @line; }
  QToolButton { border: none; border-radius: 4px; padding: 4px; }
  QToolButton:hover { background: @line; }
  QToolButton:checked { background: @well; color: @accent; }
  QToolButton:disabled { background: none; color: #6a6f7a; }
  QCheckBox::indicator:unchecked, QTreeWidget::indicator:unchecked { border: 1px solid #6a6f7a; border-radius: 2px; background: @well; }
  QToolBarExtension { padding: 0; }
  QToolButton::menu-indicator { image: none; }
  QMenuBar { background: @panel; }
  QMenuBar::item:selected { background: @line; }
  QPushButton { border: 1px solid @line; border-radius: 4px; padding: 4px 10px; background: #33363e; }
  QPushButton:hover { background: @line; }
  QPushButton:pressed, QPushButton:checked { background: @well; color: @accent; }
  QPushButton:default, QPushButton:focus { border-color: @accent; }
  QPushButton:disabled { background: @panel; color: #6a6f7a; }
  QSplitter::handle { background: @panel; }
  QTreeWidget { border: none; background: @well; outline: none; }
  QTreeWidget::item { padding: 2px 0; }
  QTabWidget::pane { border: none; border-top: 1px solid @line; }
  QTabBar::tab { padding: 7px 14px; color: @faint; border-bottom: 2px solid transparent; }
  QTabBar::tab:selected { color: @text; border-bottom-color: @accent; }
  QScrollBar:vertical { width: 9px; background: transparent; }
  QScrollBar::handle:vertical { min-height: 24px; margin: 2px; border-radius: 2px; background: #565a66; }
  QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
  QScrollBar::add-page, QScrollBar::sub-page { background: none; }
  QStatusBar { border-top: 1px solid @well; }
  QStatusBar::item { border: none; }
  QProgressBar { max-height: 6px; border: none; border-radius: 3px; background: @well; }
  QProgressBar::chunk { border-radius: 3px; background: @accent; }
  QSlider::groove { height: 4px; border-radius: 2px; background: @line; }
  QSlider::handle { width: 12px; margin: -4px 0; border-radius: 6px; background: @accent; }
  QToolTip { border: 1px solid @line; padding: 5px; background: @well; color: @text; }
  QLabel[role="faint"] { color: @faint; }
  QLabel[role="heading"] { font-weight: bold; }
  QToolButton[role="card"] { min-width: 120px; padding: 16px 0 10px; border-radius: 8px; background: @well; }
  QToolButton[role="card"]:hover { background: @line; }
)";

}  // namespace

void apply() {
  QApplication::setStyle(QStyleFactory::create("Fusion"));
  QPalette palette(QColor(56, 59, 67), kPanel);
  for (const auto role : {QPalette::WindowText, QPalette::Text, QPalette::ButtonText, QPalette::HighlightedText}) {
    palette.setColor(role, kText);
    palette.setColor(QPalette::Disabled, role, kFaintText.darker(135));
  }
  palette.setColor(QPalette::Base, kWell);
  palette.setColor(QPalette::AlternateBase, kPanel);
  palette.setColor(QPalette::PlaceholderText, kFaintText);
  palette.setColor(QPalette::Highlight, QColor(112, 80, 44));
  QApplication::setPalette(palette);
  QString sheet = kStyleSheet;
  for (const auto& [name, color] : {std::pair{"@panel", kPanel},
                                    {"@well", kWell},
                                    {"@line", kLine},
                                    {"@text", kText},
                                    {"@faint", kFaintText},
                                    {"@accent", kAccent}}) {
    sheet.replace(name, color.name());
  }
  qApp->setStyleSheet(sheet);
}

QIcon icon(const QString& name) { return kDrawings.contains(name) ? QIcon(new Drawing(kDrawings[name])) : QIcon(); }

void draw_label(QPainter& painter, const QRectF& box, Qt::Alignment alignment, const QString& text,
                const QColor& color) {
  if (text.isEmpty()) return;
  const QSizeF size = QFontMetricsF(painter.font()).size(0, text);
  const double across = alignment.testFlag(Qt::AlignRight) ? 1 : alignment.testFlag(Qt::AlignHCenter) ? 0.5 : 0;
  const double down = alignment.testFlag(Qt::AlignBottom) ? 1 : alignment.testFlag(Qt::AlignVCenter) ? 0.5 : 0;
  const QRectF place(
      {box.left() + across * (box.width() - size.width()), box.top() + down * (box.height() - size.height())}, size);
  painter.setPen(Qt::NoPen);
  painter.setBrush(QColor(0, 0, 0, 150));
  painter.drawRoundedRect(place.adjusted(-3, -1, 3, 1), 3, 3);
  painter.setPen(color);
  painter.drawText(place, Qt::AlignCenter | Qt::TextDontClip, text);
}

QString tip(const QString& text) {
  static const QRegularExpression kCode("`([^`]*)`");
  return text.isEmpty() ? text
                        : "<qt>" + text.toHtmlEscaped().replace(kCode, "<b>\\1</b>").replace('\n', "<br>") + "</qt>";
}

}  // namespace sfumato::viewer::theme
