#pragma once

#include "qt.h"

namespace sfumato::viewer::theme {

inline constexpr QColor kBackdrop{22, 23, 27};
inline constexpr QColor kPanel{38, 40, 46};
inline constexpr QColor kWell{27, 28, 33};
inline constexpr QColor kLine{62, 65, 74};
inline constexpr QColor kText{222, 224, 229};
inline constexpr QColor kFaintText{146, 151, 162};
inline constexpr QColor kAccent{240, 165, 80};
inline constexpr QColor kSeed{255, 222, 110};
inline constexpr QColor kBlock{110, 200, 255};
inline constexpr std::array<QColor, 3> kAxes{{{235, 105, 105}, {125, 205, 115}, {105, 160, 245}}};

void apply();

// One of the line drawings in theme.cc, sharp at any scale.
QIcon icon(const QString& name);

// Readable over any picture.
void draw_label(QPainter& painter, const QRectF& box, Qt::Alignment alignment, const QString& text,
                const QColor& color = kText);

// A tooltip that wraps, in which `code` is marked and nothing else is markup.
QString tip(const QString& text);

}  // namespace sfumato::viewer::theme
