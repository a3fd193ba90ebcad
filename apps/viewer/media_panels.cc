#include "edits.h"
#include "panels.h"
#include "properties.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

Rgb extinction_of(const Form& form) { return vector_of(form.at("scattering")) + vector_of(form.at("absorption")); }

Rgb albedo_of(const Form& form) {
  const Rgb scattering = vector_of(form.at("scattering"));
  const Rgb extinction = extinction_of(form);
  Rgb albedo = Rgb::all(1);
  for (int c = 0; c < 3; ++c) {
    if (extinction[c] > 0) albedo[c] = scattering[c] / extinction[c];
  }
  return albedo;
}

void set_medium(Form& form, const QString& label, Rgb extinction, Rgb albedo) {
  const auto json = [](Rgb sigma) { return is_uniform(sigma) ? QJsonValue(significant(sigma.x)) : json_of(sigma); };
  form.session.edit(label, {{form.path("scattering"), json(extinction * albedo)},
                            {form.path("absorption"), json(extinction * (Rgb::all(1) - albedo))}});
}

// Its slider is centred on the present value, since the unit depends on the data.
void add_factor(Form& form, const QString& label, const QString& tip, const QString& key, double reach) {
  form.add_number(
      label, tip, Scale::round_about(form.at(key).toDouble(), reach), {},
      [&form, key] { return form.at(key).toDouble(); },
      [&form, label, key](double value) {
        form.session.edit("Change " + label, {{form.path(key), value}});
      });
}

void add_fire_controls(Form& form) {
  form.add_heading("Fire");
  const auto set = [&form](const QJsonValue& emission) {
    form.session.edit("Change the Fire", {{form.path("emission"), emission}});
  };
  if (form.at("emission").isUndefined()) {
    const QJsonObject glow{{"color", json_of(Rgb{1, 0.35, 0.08} * (2 / form.session.scene_radius()), 2)}};
    std::vector<QWidget*> buttons{make_button("Glow", "Glows in one colour, where it is dense.", [=] { set(glow); })};
    if (form.at("box").isUndefined()) {
      buttons.push_back(make_button("Burn", "Takes a flame or temperature grid of the file as fire.", [=] {
        set(QJsonObject{{"blackbody", QJsonObject()}});
      }));
    }
    return form.add_wide(side_by_side(buttons));
  }
  if (form.at("emission.blackbody").isObject()) {
    add_factor(form, "Brightness", "How much light the flames give.", "emission.blackbody.intensity", 30);
    add_factor(form, "Temperature", "Kelvin for each unit of the grid. Hotter is whiter and brighter.",
               "emission.blackbody.kelvin_per_unit", 2.5);
  }
  add_property(form, "emission.color", form.at("emission.blackbody").isObject() ? "Tint" : "Glow");
  form.add_wide(make_button("Put Out", "Removes the emission.", [=] { set({}); }));
}

void add_scene_flag(Form& form, const QString& label, const QString& tip, const QString& key) {
  auto* box = new QCheckBox(label);
  box->setObjectName(label);
  box->setToolTip(tip);
  Session& session = form.session;
  QObject::connect(box, &QCheckBox::clicked, [&session, label, key](bool on) { session.edit(label, {{key, on}}); });
  form.follow([&session, box, key] { box->setChecked(session.document.at(key).toBool()); });
  form.add_wide(box);
}

}  // namespace

void add_medium_panel(Form& form) {
  form.add_heading("Medium");
  form.add_number(
      "Density", "Extinction for each world unit at density 1: scattering and absorption together.",
      Scale::round_about(greatest(extinction_of(form))), {}, [&form] { return greatest(extinction_of(form)); },
      [&form](double density) {
        const Rgb old = extinction_of(form);
        set_medium(form, "Change Density", greatest(old) > 0 ? old * (density / greatest(old)) : Rgb::all(density),
                   albedo_of(form));
      });
  form.add_color(
      "Colour", "The albedo: the share of the light that is scattered, and not absorbed.",
      [&form] { return albedo_of(form); },
      [&form](Rgb albedo) { set_medium(form, "Change Colour", extinction_of(form), min(albedo, Rgb::all(1))); });
  add_property(form, "anisotropy");
  add_fire_controls(form);
  add_exposure_control(form);
  add_scene_flag(form, "Multiple scattering", "Makes clouds white, and lets fire light what is round it.",
                 "multiple_scattering");
}

void add_light_panel(Form& form) {
  const QString type = form.at("type").toString();
  form.add_heading(title_of(type));
  for (const char* key :
       {"irradiance", "intensity", "scale", "direction", "position", "look_at", "angle", "softness", "rotation"})
    add_property(form, key);
  if (form.at("daylight").isObject()) {
    for (const char* key : {"daylight.sun_height", "daylight.haze"}) add_property(form, key);
  }
  form.add_hint(QString("To %1 it, choose the Light tool and drag in the picture, or hold Ctrl and drag.")
                    .arg(type == "point" || type == "spot" ? "move" : "turn"));
  add_exposure_control(form);
}

void add_exposure_control(Form& form) {
  Session& session = form.session;
  form.add_heading("Whole scene");
  form.add_number(
      "Exposure", "Each stop doubles the brightness.", {.span = {-5, 5}, .limits = {-40, 40}}, "stops",
      [&session] { return session.document.at("image.exposure").toDouble(); },
      [&session](double stops) {
        session.edit("Change Exposure", {{"image.exposure", stops}});
      });
}

void add_clip_controls(Form& form) {
  Session& session = form.session;
  const auto cut_through = [&form, &session](Vec3 point) {
    const QJsonObject plane{{"point", json_of_point(point, 100 * session.scene_radius())},
                            {"normal", json_of(normalize(session.eye().position - session.eye().look_at), 3)}};
    session.edit("Cut Open", {{form.path("clip.0"), plane}});
  };
  form.add_heading("Clip");
  if (!form.at("clip.0").isObject()) {
    return form.add_wide(make_button("Cut Open", "Cuts away the side that faces the camera.",
                                     [=, &session] { cut_through(session.cursor()); }));
  }
  const auto normal = [&form] { return normalize(vector_of(form.at("clip.0.normal"), {0, 0, 1})); };
  const auto depth = [=, &form, &session] {
    return dot(session.facts().bounds.centre() - vector_of(form.at("clip.0.point")), normal());
  };
  const double radius = session.scene_radius();
  form.add_number(
      "Depth", "How far beyond the middle of the scene the cut lies.", {.span = {-radius, radius}}, {},
      [=] { return json_of_point(Vec3::all(depth()), 100 * radius)[0].toDouble(); },
      [=, &form, &session](double wanted) {
        const Vec3 point = vector_of(form.at("clip.0.point")) - normal() * (wanted - depth());
        session.edit("Move the Cut", {{form.path("clip.0.point"), json_of_point(point, 10 * radius)}});
      });
  form.add_wide(side_by_side({make_button("Face the Camera", "Turns the cut toward the camera.",
                                          [=, &form] { cut_through(vector_of(form.at("clip.0.point"))); }),
                              make_button("Close Up", "Removes the cut.", [&form] {
                                form.session.edit("Remove the Cut", {{form.path("clip.0"), {}}});
                              })}));
}

}  // namespace sfumato::viewer
