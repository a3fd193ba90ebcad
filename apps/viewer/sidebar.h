#pragma once

#include "files.h"

namespace sfumato::viewer {

// What is in the scene. A mesh's parts are beneath it, and their boxes show and hide them.
QWidget* make_scene_list(Session& session, QMenu* add_menu);

// The panels and the properties of what is selected.
QWidget* make_inspector(Session& session, Files& files);

}  // namespace sfumato::viewer
