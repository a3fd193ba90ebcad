#pragma once

#include "session.h"

// The edits that several widgets offer.

namespace sfumato::viewer {

// Each is placed to suit the view and the size of the scene, and is then selected.
void add_light(Session& session, const QString& type);
void add_environment(Session& session, const QJsonObject& source);
void add_fog(Session& session);
void duplicate_selected(Session& session);
void remove_selected(Session& session);

// Without a name if there is no such part.
detail::PartFacts part_facts(const Session& session, detail::Part part);
// The key is "color", "opacity" or "hidden". Null leaves it to the mesh.
void set_part_value(Session& session, detail::Part part, const QString& key, const QJsonValue& value);
void fade_selected_part(Session& session);
void hide_selected_part(Session& session);
void show_all_parts(Session& session);

// A seed or a block in the scan of the slice views: at one point of the world, or painted through several.
void add_source(Session& session, bool blocks, const std::vector<Vec3>& path);
// Lets the light spread from darkness, unless the user has paused it.
void restart_light(Session& session);

struct Source {
  QString key;
  bool blocks = false;
  std::vector<Vec3> path;  // In the world.
  double radius = 0;
};
std::vector<Source> sources_of(const Session& session);

}  // namespace sfumato::viewer
