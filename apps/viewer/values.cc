#include "values.h"

#include <QColorSpace>
#include <QColorTransform>

namespace sfumato::viewer {
namespace {

double to_step_of(double number, double size, int digits) {
  if (!(size > 0) || !std::isfinite(size)) return number;
  const int places = digits - 1 - static_cast<int>(std::floor(std::log10(size)));
  const double power = std::pow(10.0, std::abs(places));
  return (places >= 0 ? std::round(number * power) / power : std::round(number / power) * power) + 0.0;
}

QJsonArray to_step_of(Vec3 v, double size, int digits) {
  return {to_step_of(v.x, size, digits), to_step_of(v.y, size, digits), to_step_of(v.z, size, digits)};
}

}  // namespace

Vec3 vector_of(const QJsonValue& value, Vec3 otherwise) {
  if (value.isDouble()) return Vec3::all(value.toDouble());
  return value.isArray() ? Vec3{value[0].toDouble(), value[1].toDouble(), value[2].toDouble()} : otherwise;
}

double significant(double number, int digits) { return to_step_of(number, std::abs(number), digits); }
QJsonArray json_of(Vec3 vector, int digits) { return to_step_of(vector, greatest(abs(vector)), digits); }
QJsonArray json_of_point(Vec3 point, double scale) { return to_step_of(point, scale, 6); }

std::string text_of(const QJsonValue& value) {
  return QJsonDocument(QJsonArray{value}).toJson(QJsonDocument::Compact).sliced(1).chopped(1).toStdString();
}

QJsonValue parse_value(const std::string& text) {
  const QJsonArray list = QJsonDocument::fromJson(QByteArray::fromStdString('[' + text + ']')).array();
  return list.size() == 1 ? list.first() : QJsonValue(QJsonValue::Undefined);
}

QString number_text(double number, int digits) {
  const double size = std::abs(number);
  if (size >= 1 && size < 1e8) digits = std::max(digits, static_cast<int>(std::log10(size)) + 1);
  return QString::number(number + 0.0, 'g', digits);
}

QString title_of(const QString& key) { return key.left(1).toUpper() + key.mid(1).replace('_', ' ').replace('-', ' '); }

QColor shown_color(Rgb linear) {
  static const QColorTransform kEncode =
      QColorSpace(QColorSpace::SRgbLinear).transformationToColorSpace(QColorSpace::SRgb);
  const Vec3f held = (max(linear, Rgb{}) / std::max(1.0, greatest(linear))).as<float>();
  return QColor::fromRgba64(kEncode.map(QColor::fromRgbF(held.x, held.y, held.z).rgba64()));
}

Rgb linear_color(const QColor& shown) {
  static const QColorTransform kDecode =
      QColorSpace(QColorSpace::SRgb).transformationToColorSpace(QColorSpace::SRgbLinear);
  const QColor linear = QColor::fromRgba64(kDecode.map(shown.rgba64()));
  return {linear.redF(), linear.greenF(), linear.blueF()};
}

}  // namespace sfumato::viewer
