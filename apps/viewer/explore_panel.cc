#include "edits.h"
#include "panels.h"
#include "properties.h"
#include "values.h"

namespace sfumato::viewer {

void add_explore_panel(Form& form, const std::function<void()>& export_mask, const std::function<void()>& export_mesh) {
  using Light = Session::Light;
  Session& session = form.session;
  const bool has_seeds = !form.at("exploration.seeds").toArray().isEmpty();
  const auto tool = [&](const QString& name, Tool which, const QString& tip) {
    QPushButton* button =
        make_button(name, tip, [&session, which] { session.set_tool(session.tool() == which ? Tool::kOrbit : which); });
    button->setCheckable(true);
    form.follow([&session, button, which] { button->setChecked(session.tool() == which); });
    return button;
  };
  form.add_wide(
      side_by_side({tool("Source", Tool::kSource, "Click inside a structure, in a slice or in the 3D picture."),
                    tool("Block", Tool::kBlock, "Click where the light leaks out."),
                    tool("Paint", Tool::kPaint, "Draw a source in a slice. With Shift, draw a block.")}));
  form.add_number(
      "Brush", "The radius of what is painted.", Scale::round_about(session.brush_radius, 12), "mm",
      [&session] { return session.brush_radius; },
      [&session](double radius) {
        session.brush_radius = radius;
        session.changed();
      });
  if (!has_seeds) {
    return form.add_hint(
        "Choose Source, and click inside an airway, a vessel or a bone. Light spreads from there, and fills what is "
        "connected to it.");
  }
  form.add_heading("Light");
  QPushButton* run = make_button("Spread", "Lets the light spread, or holds it where it is.", [&session] {
    if (session.light() == Light::kSteady) return restart_light(session);
    session.set_light(session.light() == Light::kPaused ? Light::kSpreading : Light::kPaused);
  });
  form.add_wide(side_by_side(
      {run, make_button("Step", "Lets the light spread for a moment.", [&session] { session.step_light(); }),
       make_button("Reset", "Goes back to darkness, and keeps the sources.", [&form] {
         form.session.reset_light();
         form.session.edit("Reset the Light", {{form.path("exploration.reinjections"), {}}});
       })}));
  form.add_wide(
      side_by_side({make_button("Solve", "Goes straight to the steady state, which is what `render` shows.",
                                [&session] { session.set_light(Light::kSteady); }),
                    make_button("Re-inject", "Makes all that is lit a source, so that the light goes further.",
                                [&form] {
                                  form.session.edit("Re-inject", {{form.path("exploration.reinjections"),
                                                                   form.at("exploration.reinjections").toInt() + 1}});
                                }),
                    make_button("Clear", "Removes every source and block.", [&form] {
                      form.session.edit("Clear the Sources", {{form.path("exploration"), {}}});
                    })}));

  form.add_heading("Structure");
  QLabel* size = make_label({});
  size->setObjectName("structure");
  form.add_row("Volume", "Of what is brighter than the threshold.", size);
  auto* threshold =
      new NumberField({.span = {1e-9, 1}, .limits = {1e-9, 1}, .logarithmic = true}, {}, [&form](double share) {
        form.session.edit("Change the Threshold", {{form.path("exploration.threshold"), share}});
      });
  threshold->setObjectName("Threshold");
  QToolButton* automatic = make_icon_button("undo", "Find the threshold automatically", [&form] {
    form.session.edit("Reset the Threshold", {{form.path("exploration.threshold"), {}}});
  });
  form.add_row("Threshold", "The least light in the structure, as a share of the peak. Faint while it is automatic.",
               side_by_side({threshold, automatic}));
  form.follow([=, &form, &session] {
    const detail::LightFacts light = session.facts().light.value_or(detail::LightFacts{});
    const QJsonValue given = form.at("exploration.threshold");
    const QString state = light.steady                        ? "steady"
                          : session.light() == Light::kSteady ? "solving…"
                                                              : QString("step %1").arg(light.steps);
    size->setText(QString("%1 ml, %2").arg(number_text(light.millilitres, 3), state));
    threshold->show_value(given.toDouble(significant(light.threshold, 2)), given.isDouble());
    automatic->setEnabled(given.isDouble());
    run->setText(session.light() == Light::kSpreading ? "Pause" : "Spread");
  });
  add_property(form, "exploration.color", "Colour");
  add_property(form, "exploration.surroundings");
  form.add_wide(side_by_side(
      {make_button("Export Mask…", "NIfTI or NRRD, which lies over the scan in other programs.", export_mask),
       make_button("Export Mesh…", "STL, PLY or OBJ, in patient space.", export_mesh)}));
}

}  // namespace sfumato::viewer
