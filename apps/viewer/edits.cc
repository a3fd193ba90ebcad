#include "edits.h"

#include "values.h"

namespace sfumato::viewer {
namespace {

constexpr double kFadedOpacity = 0.08;

void add_item(Session& session, const QString& label, const QString& list, const QJsonValue& item) {
  const QString key = QString("%1.%2").arg(list).arg(session.document.count(list));
  session.document.end_gesture();
  if (session.edit(label, {{key, item}})) session.select({key});
}

// Like that of the scene's brightest sun, since a cloud needs ten times the light that a mesh does.
double usual_irradiance(const Session& session) {
  double brightest = 0;
  for (int i = 0; i < session.document.count("lights"); ++i)
    brightest = std::max(brightest, greatest(vector_of(session.document.at(QString("lights.%1.irradiance").arg(i)))));
  return brightest > 0 ? brightest / 2 : 3;
}

QString parts_key(detail::Part part) { return QString("meshes.%1.parts").arg(part.mesh); }

std::optional<detail::Part> selected_part(const Session& session) {
  const Selection& selection = session.selection();
  return selection.part ? std::optional(detail::Part{selection.index(), *selection.part}) : std::nullopt;
}

}  // namespace

void add_light(Session& session, const QString& type) {
  const Lens lens{session.eye(), {1, 1}};
  const Vec3 toward = from_sky_disc(lens.axes(), {0.3, -0.2});
  const double distance = std::min(2 * session.scene_radius(), lens.distance());
  QJsonObject light{{"type", type}};
  if (type == "sun") {
    light["direction"] = json_of(-toward, 3);
    light["irradiance"] = significant(usual_irradiance(session), 2);
  } else {
    light["position"] = json_of_point(lens.eye.look_at + toward * (distance / 2), 100 * distance);
    light["intensity"] = significant(usual_irradiance(session) * distance * distance / 4, 2);
  }
  if (type == "spot") {
    light["look_at"] = json_of_point(lens.eye.look_at, 100 * distance);
    light["softness"] = 0.3;
  }
  add_item(session, "Add a Light", "lights", light);
  session.set_tool(Tool::kLight);
}

void add_environment(Session& session, const QJsonObject& source) {
  QJsonObject light = source;
  light["type"] = "environment";
  light["up"] = json_of(session.world_up());
  add_item(session, "Add an Environment", "lights", light);
}

void add_fog(Session& session) {
  const double radius = session.scene_radius();
  const Vec3 centre = session.facts().bounds.empty() ? Vec3{} : session.facts().bounds.centre();
  const QJsonObject box{{"min", json_of_point(centre - Vec3::all(radius), 100 * radius)},
                        {"max", json_of_point(centre + Vec3::all(radius), 100 * radius)}};
  add_item(session, "Add Fog", "volumes", QJsonObject{{"box", box}, {"scattering", significant(0.1 / radius, 2)}});
}

void duplicate_selected(Session& session) {
  const Selection selection = session.selection();
  if (!selection.list().isEmpty())
    add_item(session, "Duplicate", selection.list(), session.document.written(selection.key));
}

void remove_selected(Session& session) {
  const Selection selection = session.selection();
  if (selection.part) return hide_selected_part(session);
  if (selection.list().isEmpty()) return;
  session.select({});
  session.edit("Remove", {{selection.key, {}}});
}

detail::PartFacts part_facts(const Session& session, detail::Part part) {
  const auto& meshes = session.facts().meshes;
  if (part.mesh >= std::ssize(meshes) || part.part >= std::ssize(meshes[part.mesh].parts)) return {};
  return meshes[part.mesh].parts[part.part];
}

// The part's own entry goes last, where it overrides any pattern.
void set_part_value(Session& session, detail::Part part, const QString& key, const QJsonValue& value) {
  const QString name = QString::fromStdString(part_facts(session, part).name);
  if (name.isEmpty()) return;
  QJsonArray entries;
  QJsonObject own{{"name", name}};
  for (const QJsonValue entry : session.document.written(parts_key(part)).toArray()) {
    if (entry["name"] == name) {
      own = entry.toObject();
    } else {
      entries.append(entry);
    }
  }
  own[key] = value;
  if (value.isNull()) own.remove(key);
  if (own.size() > 1) entries.append(own);
  session.edit("Change a Part", {{parts_key(part), entries.isEmpty() ? QJsonValue() : entries}});
}

void fade_selected_part(Session& session) {
  const std::optional<detail::Part> part = selected_part(session);
  if (!part) return;
  const bool is_faded = part_facts(session, *part).opacity.value_or(1) <= kFadedOpacity;
  const double usual = session.document.at(session.selection().key + ".opacity").toDouble(1);
  set_part_value(session, *part, "opacity", is_faded ? QJsonValue() : significant(kFadedOpacity * usual, 2));
}

void hide_selected_part(Session& session) {
  if (const std::optional<detail::Part> part = selected_part(session))
    set_part_value(session, *part, "hidden", !part_facts(session, *part).hidden);
}

void show_all_parts(Session& session) {
  Changes changes;
  for (int mesh = 0; mesh < session.document.count("meshes"); ++mesh) {
    QJsonArray kept;
    for (const QJsonValue entry : session.document.written(parts_key({mesh})).toArray()) {
      if (!entry["color"].isUndefined()) kept.append(QJsonObject{{"name", entry["name"]}, {"color", entry["color"]}});
    }
    changes.emplace_back(parts_key({mesh}), kept.isEmpty() ? QJsonValue() : kept);
  }
  session.edit("Show All Parts", changes);
}

void restart_light(Session& session) {
  if (session.light() == Session::Light::kPaused) return;
  session.reset_light();
  session.set_light(Session::Light::kSpreading);
}

void add_source(Session& session, bool blocks, const std::vector<Vec3>& path) {
  if (session.scan() == nullptr || path.empty()) return;
  const Affine patient_from_world = session.scan()->world_from_patient.inverse();
  QJsonArray points;
  for (const Vec3 point : path)
    points.append(json_of_point(patient_from_world.point(point), 10 * session.scan()->bounds.radius()));
  const QJsonObject source = path.size() == 1 ? QJsonObject{{"position", points.first()}}
                                              : QJsonObject{{"stroke", points}, {"radius", session.brush_radius}};
  const QString entry = session.scan_entry();
  const QString list = entry + (blocks ? ".exploration.blocks" : ".exploration.seeds");
  session.select({entry});
  restart_light(session);
  session.edit(blocks ? "Block a Leak" : "Place a Source",
               {{list + '.' + QString::number(session.document.count(list)), source}});
}

std::vector<Source> sources_of(const Session& session) {
  std::vector<Source> sources;
  const detail::ScanFacts* scan = session.scan();
  if (scan == nullptr) return sources;
  for (const bool blocks : {false, true}) {
    const QString list = session.scan_entry() + (blocks ? ".exploration.blocks" : ".exploration.seeds");
    for (int i = 0; i < session.document.count(list); ++i) {
      const QString key = list + '.' + QString::number(i);
      const auto at = [&](const char* name) { return session.document.at(key + '.' + name); };
      Source source{key, blocks, {}, at("radius").toDouble() * scan->world_from_patient.mean_scale()};
      if (at("position").isArray()) source.path = {vector_of(at("position"))};
      if (at("voxel").isArray()) source.path = {scan->patient_from_voxel.point(vector_of(at("voxel")))};
      for (const QJsonValue point : at("stroke").toArray()) source.path.push_back(vector_of(point));
      for (Vec3& point : source.path) point = scan->world_from_patient.point(point);
      sources.push_back(std::move(source));
    }
  }
  return sources;
}

}  // namespace sfumato::viewer
