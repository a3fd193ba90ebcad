#pragma once

#include "form.h"

// The few controls of each kind of thing that are used most. All the rest are among its properties.

namespace sfumato::viewer {

void add_light_panel(Form& form);
void add_medium_panel(Form& form);
void add_scan_panel(Form& form);
void add_slices_panel(Form& form);
void add_mesh_panel(Form& form);
void add_explore_panel(Form& form, const std::function<void()>& export_mask, const std::function<void()>& export_mesh);

// The first clipping plane of a scan or a mesh.
void add_clip_controls(Form& form);

// Of the picture as a whole, beneath any of the above.
void add_exposure_control(Form& form);

}  // namespace sfumato::viewer
