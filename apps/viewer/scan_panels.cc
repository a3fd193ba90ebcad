#include "curve_editor.h"
#include "panels.h"
#include "properties.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

// The form outlives its scan by a moment, when that is removed.
const detail::ScanFacts& scan_of(const Form& form) {
  static const detail::ScanFacts kNone{.bounds = {{}, {1, 1, 1}}, .values = {0, 1}};
  const detail::ScanFacts* scan = form.session.scan_of(form.entry);
  return scan != nullptr ? *scan : kNone;
}

// The document's points are newer than those that were loaded, but a preset has only the latter.
Curve transfer_curve(const Form& form) {
  Curve curve;
  for (const QJsonValue row : form.at("transfer.points").toArray())
    curve.push_back({row[0].toDouble(), row[4].toDouble(), {row[1].toDouble(), row[2].toDouble(), row[3].toDouble()}});
  if (!curve.empty()) return curve;
  for (const std::vector<double>& row : scan_of(form).points)
    curve.push_back({row[0], row[4], {row[1], row[2], row[3]}});
  return curve;
}

void set_transfer(Form& form, const Curve& curve, std::optional<double> unit_distance = {}) {
  QJsonObject transfer = form.at("transfer").toObject();
  if (transfer.isEmpty()) {
    QJsonArray gradient;
    for (const std::vector<double>& row : scan_of(form).gradient_opacity) gradient.append(QJsonArray{row[0], row[1]});
    if (!gradient.isEmpty()) transfer["gradient_opacity"] = gradient;
    transfer["unit_distance"] = scan_of(form).unit_distance;
  }
  if (unit_distance) transfer["unit_distance"] = significant(*unit_distance);
  QJsonArray points;
  for (const auto& [value, opacity, color] : curve)
    points.append(QJsonArray{value, significant(color.x), significant(color.y), significant(color.z), opacity});
  transfer["points"] = points;
  form.session.edit("Change the Transfer Function", {{form.path("transfer"), transfer}});
}

void add_point_fields(Form& form, CurveEditor* editor, const Scale& x_scale, const QString& unit) {
  const auto change = [editor](auto member) {
    return [editor, member](auto value) {
      CurvePoint point = editor->selected().value_or(CurvePoint{});
      point.*member = value;
      editor->change_selected(point);
    };
  };
  auto* x = new NumberField(x_scale, unit, change(&CurvePoint::x));
  auto* y = new NumberField(Scale::within(0, 1), {}, change(&CurvePoint::y));
  auto* color = new ColorField(form.session.document, change(&CurvePoint::color));
  x->setPlaceholderText("value");
  y->setPlaceholderText("opacity");
  QWidget* row = side_by_side({x, y, color});
  const auto refresh = [=] {
    const std::optional<CurvePoint> point = editor->selected();
    row->setEnabled(point.has_value());
    x->show_value(point ? std::optional(point->x) : std::nullopt);
    y->show_value(point ? std::optional(point->y) : std::nullopt);
    color->show_value(point ? std::optional(point->color) : std::nullopt);
  };
  editor->selection_changed.listen(row, refresh);
  form.follow(refresh);
  form.add_row("Point", "The value, opacity and colour of the selected point.", row);
}

void add_transfer_editor(Form& form) {
  const detail::ScanFacts& scan = scan_of(form);
  auto* editor = new CurveEditor(form.session.document,
                                 {.x = scan.values, .power = 2, .has_colors = true, .is_open = true, .height = 190},
                                 [&form](const Curve& curve) { set_transfer(form, curve); });
  editor->setObjectName("transfer function");
  form.follow([&form, editor] {
    Session& session = form.session;
    editor->show_curve(transfer_curve(form));
    editor->show_histogram(scan_of(form).histogram);
    if (session.scan() == &scan_of(form))
      editor->show_mark(session.staged()->value_at(session.scan_index(), session.cursor()));
  });
  form.add_heading("Transfer function");
  add_property(form, "transfer", "Preset");
  form.add_wide(editor);
  add_point_fields(form, editor, {.span = scan.values, .shows_bar = false}, scan.hounsfield ? "HU" : "");
  form.add_number(
      "Density", "Thickens or thins everything: one over the distance that has a point's opacity.",
      {.span = Scale::round_about(1 / scan.unit_distance).span, .limits = {1e-9, 1e9}, .logarithmic = true}, "/ mm",
      [&form] { return 1 / form.at("transfer.unit_distance").toDouble(scan_of(form).unit_distance); },
      [&form](double density) { set_transfer(form, transfer_curve(form), 1 / density); });
}

void add_crop_controls(Form& form) {
  const Box whole = scan_of(form).bounds;
  const auto box = [&form, whole] {
    return Box{vector_of(form.at("crop.min"), whole.low), vector_of(form.at("crop.max"), whole.high)};
  };
  const auto set = [&form, whole](const Box& crop) {
    const double scale = 100 * whole.radius();
    form.session.edit("Crop", {{form.path("crop"), QJsonObject{{"min", json_of_point(crop.low, scale)},
                                                               {"max", json_of_point(crop.high, scale)}}}});
  };
  form.add_heading("Crop");
  const QStringList names = scan_of(form).anatomical ? QStringList{"Right to left", "Front to back", "Feet to head"}
                                                     : QStringList{"X", "Y", "Z"};
  for (int axis = 0; axis < 3; ++axis) {
    const Scale scale = Scale::within(whole.low[axis], whole.high[axis]);
    const double gap = std::max(whole.size()[axis] / 100, whole.radius() / 500);
    std::vector<QWidget*> fields;
    for (const bool is_low : {true, false}) {
      fields.push_back(form.make_number(
          scale, "mm", [=] { return (is_low ? box().low : box().high)[axis]; },
          [=](double place) {
            Box crop = box();
            if (is_low) crop.low[axis] = std::min(place, crop.high[axis] - gap);
            if (!is_low) crop.high[axis] = std::max(place, crop.low[axis] + gap);
            set(crop);
          }));
    }
    form.add_row(names[axis], "What is kept of the scan, in patient space.", side_by_side(fields));
  }
  QPushButton* undo = make_button("Uncrop", "Shows the whole scan.", [&form] {
    form.session.edit("Uncrop", {{form.path("crop"), {}}});
  });
  form.follow([&form, undo] { undo->setEnabled(form.at("crop").isObject()); });
  form.add_wide(undo);
}

void add_window_controls(Form& form) {
  Session& session = form.session;
  const detail::ScanFacts& scan = scan_of(form);
  form.add_heading("Window");
  if (scan.hounsfield) {
    QComboBox* presets = make_combo_box();
    presets->setPlaceholderText("Custom");
    const auto windows = detail::named_greys();
    for (const auto& window : windows) presets->addItem(title_of(QString::fromStdString(window.first)));
    QObject::connect(presets, &QComboBox::activated,
                     [&session, windows](int index) { session.set_greys(windows[index].second); });
    form.follow([&session, windows, presets] {
      const auto found = std::ranges::find(windows, session.greys(), [](const auto& window) { return window.second; });
      presets->setCurrentIndex(found == windows.end() ? -1 : static_cast<int>(found - windows.begin()));
    });
    form.add_row("Preset", "The windows that radiologists use.", presets);
  }
  const QString unit = scan.hounsfield ? "HU" : "";
  const double range = scan.values.length();
  form.add_number(
      "Width", "The range of values from black to white. Or drag sideways in a slice with the right button.",
      {.span = {range / 200, 2 * range}, .limits = {range / 1e6, kInfinity}, .logarithmic = true}, unit,
      [&session] { return session.greys().window; },
      [&session](double width) {
        session.set_greys({width, session.greys().level});
      });
  form.add_number(
      "Level", "The value of middle grey. Or drag up and down in a slice with the right button.", {.span = scan.values},
      unit, [&session] { return session.greys().level; },
      [&session](double level) {
        session.set_greys({session.greys().window, level});
      });
}

// Puts the planes of the slice views in the 3D picture, in the same greys.
void show_slices_in_picture(Form& form) {
  const Session& session = form.session;
  const Vec3 cursor = scan_of(form).world_from_patient.inverse().point(session.cursor());
  QJsonArray slices;
  for (const char* name : {"sagittal", "coronal", "axial"})
    slices.append(QJsonObject{{"axis", name}, {"position", significant(cursor[static_cast<int>(slices.size())], 6)}});
  form.session.edit("Show Slices", {{form.path("slices"), slices},
                                    {form.path("window"), significant(session.greys().window)},
                                    {form.path("level"), significant(session.greys().level)}});
}

}  // namespace

void add_scan_panel(Form& form) {
  const QString mode = form.at("mode").toString("volume");
  add_property(form, "mode", "Show as");
  if (mode == "volume" || mode == "isosurface" || mode == "labels") add_property(form, "shading");
  if (mode == "volume") {
    add_transfer_editor(form);
  } else if (mode == "isosurface") {
    form.add_number(
        "Value", "Where the surface lies.", {.span = scan_of(form).values}, scan_of(form).hounsfield ? "HU" : "",
        [&form] { return form.at("isovalue").toDouble(form.at("level").toDouble()); },
        [&form](double value) {
          form.session.edit("Change the Isovalue", {{form.path("isovalue"), value}});
        });
    add_property(form, "color", "Colour");
  } else if (mode != "labels") {
    add_window_controls(form);
  }
  add_clip_controls(form);
}

void add_slices_panel(Form& form) {
  add_window_controls(form);
  add_crop_controls(form);
  form.add_heading("Slices in the 3D picture");
  QPushButton* hide = make_button("Remove", "Takes the slices out of the 3D picture.", [&form] {
    form.session.edit("Remove Slices", {{form.path("slices"), {}}});
  });
  form.follow([&form, hide] { hide->setEnabled(form.at("slices").isArray()); });
  form.add_wide(
      side_by_side({make_button("Place at Cursor", "Shows the three slices in the 3D picture, where they are now.",
                                [&form] { show_slices_in_picture(form); }),
                    hide}));
}

}  // namespace sfumato::viewer
