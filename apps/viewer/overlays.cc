#include "overlays.h"

#include "edits.h"
#include "theme.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

constexpr int kMostHandles = 48;
constexpr double kHandleRadius = 8;

double sky_radius(const Lens& lens) { return 0.45 * std::min(lens.size.width(), lens.size.height()); }
QPointF middle_of(const Lens& lens) { return QRectF({}, lens.size).center(); }

struct Handle {
  QString entry;
  QPointF place;
  bool is_sun = false;
};

std::vector<Handle> light_handles(const Session& session, const Lens& lens) {
  const Document& document = session.document;
  QStringList entries;
  for (int i = 0; i < std::min(document.count("lights"), kMostHandles); ++i) entries << QString("lights.%1").arg(i);
  if (session.selection().list() == "lights" && !entries.contains(session.selection().key))
    entries << session.selection().key;
  std::vector<Handle> handles;
  for (const QString& entry : entries) {
    if (const QJsonValue direction = document.at(entry + ".direction"); direction.isArray()) {
      handles.push_back(
          {entry, middle_of(lens) + on_sky_disc(lens.axes(), -vector_of(direction)) * sky_radius(lens), true});
    } else if (document.has(entry + ".position")) {
      if (const auto place = lens.project(vector_of(document.at(entry + ".position"))))
        handles.push_back({entry, *place});
    }
  }
  return handles;
}

void draw_sky_disc(QPainter& painter, const Lens& lens) {
  for (const auto& [share, name] : {std::pair{0.5, "from the side"}, {1.0, "from behind"}}) {
    const double radius = share * sky_radius(lens);
    painter.setBrush(Qt::NoBrush);
    for (const QPen& pen : {QPen(QColor(0, 0, 0, 90), 1.5), QPen(QColor(255, 255, 255, 150), 1, Qt::DashLine)}) {
      painter.setPen(pen);
      painter.drawEllipse(middle_of(lens), radius, radius);
    }
    theme::draw_label(painter, {middle_of(lens) + QPointF(0, radius - 3), QSizeF()}, Qt::AlignHCenter | Qt::AlignBottom,
                      name, theme::kText.darker(115));
  }
}

}  // namespace

QString patient_letters(Vec3 direction) {
  QString letters;
  for (Vec3 rest = normalize(direction); letters.size() < 2 && greatest(abs(rest)) > 0.35; rest[main_axis(rest)] = 0)
    letters += (rest[main_axis(rest)] > 0 ? "LPS" : "RAI")[main_axis(rest)];
  return letters;
}

void draw_axis_marker(QPainter& painter, const Lens& lens, bool anatomical) {
  constexpr double kArm = 24;
  constexpr double kKnob = 8;
  const QPointF origin(kArm + kKnob + 8, lens.size.height() - kArm - kKnob - 8);
  const Basis view = lens.axes();
  std::array<int, 3> axes{0, 1, 2};
  std::ranges::sort(axes, std::greater(), [&](int axis) { return view.forward[axis]; });
  painter.save();
  QFont font = painter.font();
  font.setPixelSize(10);
  font.setBold(true);
  painter.setFont(font);
  for (const int axis : axes) {
    const QPointF tip = origin + QPointF(view.right[axis], -view.up[axis]) * kArm;
    painter.setPen(QPen(theme::kAxes[axis], 2));
    painter.setBrush(theme::kAxes[axis]);
    painter.drawLine(origin, tip);
    painter.drawEllipse(tip, kKnob - 1, kKnob - 1);
    painter.setPen(theme::kBackdrop);
    painter.drawText(QRectF(tip, QSizeF()).adjusted(-kKnob, -kKnob, kKnob, kKnob), Qt::AlignCenter,
                     QString((anatomical ? "LPS" : "XYZ")[axis]));
  }
  painter.restore();
}

void draw_sources(QPainter& painter, const Session& session, const Lens& lens, double depth) {
  const Plane focal{lens.eye.look_at, lens.axes().forward};
  for (const Source& source : sources_of(session)) {
    QPolygonF line;
    for (const Vec3 point : source.path) {
      const std::optional<QPointF> place = lens.project(point);
      if (place && std::abs(focal.height(point)) <= depth + source.radius) line << *place;
    }
    if (line.isEmpty()) continue;
    QColor color = source.blocks ? theme::kBlock : theme::kSeed;
    if (source.path.size() == 1) {
      painter.setPen(QPen(Qt::black, 1.5));
      painter.setBrush(color);
      painter.drawEllipse(line.first(), 4, 4);
      continue;
    }
    color.setAlpha(150);
    const double width = std::max(2.0, 2 * source.radius / lens.pixel_size_at(source.path.front()));
    painter.setPen(QPen(color, width, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
    painter.drawPolyline(line << line.last() + QPointF(0.01, 0));
  }
}

void draw_light_handles(QPainter& painter, const Session& session, const Lens& lens) {
  const Document& document = session.document;
  if (document.has(session.selection().key + ".direction")) draw_sky_disc(painter, lens);
  for (const auto& [entry, place, is_sun] : light_handles(session, lens)) {
    const bool is_selected = entry == session.selection().key;
    const Rgb power = vector_of(document.at(entry + (is_sun ? ".irradiance" : ".intensity")));
    const QColor color = shown_color(greatest(power) > 0 ? power / greatest(power) : power);
    painter.setPen(QPen(is_selected ? theme::kAccent : QColor(255, 255, 255, 150), 1.5));
    for (int ray = 0; is_sun && ray < 8; ++ray) {
      const QPointF out(std::cos(ray * kPi / 4), std::sin(ray * kPi / 4));
      painter.drawLine(place + out * (kHandleRadius + 3), place + out * (kHandleRadius + 7));
    }
    const std::optional<QPointF> target = lens.project(vector_of(document.at(entry + ".look_at")));
    if (is_selected && target && document.has(entry + ".look_at")) painter.drawLine(place, *target);
    painter.setPen(QPen(theme::kBackdrop, 2));
    painter.setBrush(is_selected ? theme::kAccent : color);
    painter.drawEllipse(place, kHandleRadius - 1, kHandleRadius - 1);
    theme::draw_label(painter, {place + QPointF(2 * kHandleRadius + 4, 0), QSizeF()}, Qt::AlignLeft | Qt::AlignVCenter,
                      document.at(entry + ".name").toString());
  }
}

std::optional<QString> light_handle_at(const Session& session, const Lens& lens, QPointF pixel) {
  for (const Handle& handle : light_handles(session, lens)) {
    if (QLineF(handle.place, pixel).length() < 2 * kHandleRadius) return handle.entry;
  }
  return std::nullopt;
}

Grab::Grab(Session& session, const Lens& lens, QString entry)
    : session_(&session), lens_(lens), entry_(std::move(entry)) {
  const QString type = session.document.at(entry_ + ".type").toString();
  key_ = type == "sun"           ? "direction"
         : type == "environment" ? "rotation"
         : type.isEmpty()        ? "transform.translate"
                                 : "position";
  start_ = vector_of(session.document.at(entry_ + '.' + key_));
}

void Grab::move_by(QPointF pixels) const {
  const double scale = 100 * lens_.distance();
  QJsonValue value;
  if (key_ == "direction") {
    const Basis view = lens_.axes();
    value = json_of(-from_sky_disc(view, on_sky_disc(view, -start_) + pixels / sky_radius(lens_)));
  } else if (key_ == "rotation") {
    value = std::round(std::remainder(start_.x + pixels.x() / 2, 360));
  } else {
    const bool is_seen = key_ == "position" && lens_.project(start_);
    value = json_of_point(start_ + lens_.shift_of(is_seen ? start_ : lens_.eye.look_at, pixels), scale);
  }
  session_->edit(entry_.startsWith("lights") ? "Move a Light" : "Move", {{entry_ + '.' + key_, value}});
}

}  // namespace sfumato::viewer
