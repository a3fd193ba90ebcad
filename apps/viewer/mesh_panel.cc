#include <map>

#include "curve_editor.h"
#include "edits.h"
#include "panels.h"
#include "properties.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

const detail::MeshFacts& mesh_of(const Form& form) {
  static const detail::MeshFacts kNone;
  const std::size_t index = Selection{form.entry}.index();
  return index < form.session.facts().meshes.size() ? form.session.facts().meshes[index] : kNone;
}

void add_part_controls(Form& form, detail::Part part) {
  Session& session = form.session;
  form.add_heading(QString::fromStdString(mesh_of(form).parts.at(part.part).name));
  form.add_number(
      "Part opacity", "Of this part alone.", Scale::within(0, 1), {},
      [&form, part] { return part_facts(form.session, part).opacity.value_or(form.at("opacity").toDouble(1)); },
      [&session, part](double opacity) { set_part_value(session, part, "opacity", opacity); });
  form.add_color(
      "Part colour", "Of this part alone.", [&session, part] { return part_facts(session, part).color; },
      [&session, part](Rgb color) { set_part_value(session, part, "color", json_of(color, 3)); });
  QPushButton* hide =
      make_button("Hide", "Leaves the part out, with its shadow.", [&session] { hide_selected_part(session); });
  form.follow([&session, part, hide] { hide->setText(part_facts(session, part).hidden ? "Show" : "Hide"); });
  form.add_wide(side_by_side(
      {make_button("Fade", "Makes the part a ghost, or brings it back.", [&session] { fade_selected_part(session); }),
       hide,
       make_button("Show All", "Brings back every faded and hidden part.", [&session] { show_all_parts(session); })}));
}

// A point's height is its brightest channel, so that the colour can be chosen apart from it.
void add_color_function(Form& form) {
  auto* editor = new CurveEditor(
      form.session.document,
      {.x = {-1, 1}, .top = 3, .has_colors = true, .x_names = {"ridges", "flat", "grooves"}, .height = 130},
      [&form](const Curve& curve) {
        QJsonArray points;
        for (const CurvePoint& point : curve) {
          const Rgb factor = point.color * (point.y / std::max(greatest(point.color), 1e-6));
          points.append(QJsonArray{point.x, significant(factor.x), significant(factor.y), significant(factor.z)});
        }
        form.session.edit("Change the Colour Function",
                          {{form.path("curvature.color"), QJsonObject{{"points", points}}}});
      });
  editor->setObjectName("colour function");
  form.follow([&form, editor] {
    Curve curve;
    for (const std::vector<double>& row : mesh_of(form).color_points) {
      const Rgb factor{row[1], row[2], row[3]};
      curve.push_back({row[0], greatest(factor), greatest(factor) > 0 ? factor / greatest(factor) : Rgb::all(1)});
    }
    editor->show_curve(curve);
  });
  form.add_heading("Colour by curvature");
  add_property(form, "curvature.color", "Preset");
  form.add_wide(editor);
}

std::map<double, Curve> curves_by_depth(const Form& form) {
  std::map<double, Curve> curves;
  for (const std::vector<double>& row : mesh_of(form).opacity_points) curves[row[1]].push_back({row[0], row[2]});
  for (auto& entry : curves) std::ranges::stable_sort(entry.second, {}, &CurvePoint::x);
  return curves;
}

void set_opacity_function(Form& form, const std::map<double, Curve>& curves) {
  QJsonArray points;
  for (const auto& [depth, curve] : curves) {
    for (const CurvePoint& point : curve) points.append(QJsonArray{point.x, depth, point.y});
  }
  form.session.edit("Change the Opacity Function", {{form.path("curvature.opacity"), QJsonObject{{"points", points}}}});
}

// The function has two arguments, so it is edited one depth at a time, with the others dashed.
void add_opacity_function(Form& form) {
  QComboBox* depths = make_combo_box();
  auto* editor = new CurveEditor(form.session.document, {.x_names = {"flat", "sharply curved"}, .height = 120},
                                 [&form, depths](const Curve& curve) {
                                   std::map<double, Curve> curves = curves_by_depth(form);
                                   curves[depths->currentData().toDouble()] = curve;
                                   set_opacity_function(form, curves);
                                 });
  editor->setObjectName("opacity function");
  const auto refresh = [&form, depths, editor] {
    std::map<double, Curve> curves = curves_by_depth(form);
    std::vector<Curve> others;
    others.reserve(curves.size());
    for (const auto& entry : curves) others.push_back(entry.second);
    if (!curves.empty()) {  // The front and the back can always be chosen.
      curves.emplace(0, curves.begin()->second);
      curves.emplace(1, curves.rbegin()->second);
    }
    const double chosen = depths->currentData().toDouble();
    if (depths->count() != std::ssize(curves) ||
        std::ranges::any_of(curves, [&](const auto& entry) { return depths->findData(entry.first) < 0; })) {
      depths->clear();
      for (const auto& entry : curves)
        depths->addItem(entry.first == 0   ? "Front"
                        : entry.first == 1 ? "Back"
                                           : number_text(100 * entry.first) + "% deep",
                        entry.first);
      depths->setCurrentIndex(std::max(0, depths->findData(chosen)));
    }
    editor->show_curve(curves[depths->currentData().toDouble()], others);
  };
  form.follow(refresh);
  QObject::connect(depths, &QComboBox::activated, refresh);
  form.add_heading("Opacity by curvature and depth");
  add_property(form, "curvature.opacity", "Preset");
  form.add_row("Layers", "Which curve to edit. Layers between two curves blend them.", depths);
  form.add_wide(editor);
}

}  // namespace

void add_mesh_panel(Form& form) {
  const Selection& selection = form.session.selection();
  if (selection.part && *selection.part < std::ssize(mesh_of(form).parts)) {
    add_part_controls(form, {selection.index(), *selection.part});
  } else {
    form.add_hint("Click a part in the picture to select it, and again for the one behind.");
  }
  form.add_heading("Whole mesh");
  add_property(form, "style");
  add_property(form, "opacity");
  add_property(form, "color", "Colour");
  if (form.at("style") == "curvature") {
    add_property(form, "curvature.radius", "Feature size");
    add_color_function(form);
    add_opacity_function(form);
  }
  add_clip_controls(form);
}

}  // namespace sfumato::viewer
