#pragma once

#include "core/geometry.h"
#include "qt.h"

// Between the numbers of a scene, their JSON, and what the user reads.

namespace sfumato::viewer {

// One number counts three times.
Vec3 vector_of(const QJsonValue& value, Vec3 otherwise = {});

// Rounded, so that a saved scene stays readable: a number to `digits` significant digits, a vector to as many of its
// longest part, and a point to a hundred-thousandth of `scale`.
double significant(double number, int digits = 4);
QJsonArray json_of(Vec3 vector, int digits = 4);
QJsonArray json_of_point(Vec3 point, double scale);

std::string text_of(const QJsonValue& value);
QJsonValue parse_value(const std::string& text);  // Undefined if it is not JSON.

QString number_text(double number, int digits = 4);
QString title_of(const QString& key);  // "Unit distance" for "unit_distance".

QColor shown_color(Rgb linear);
Rgb linear_color(const QColor& shown);

}  // namespace sfumato::viewer
