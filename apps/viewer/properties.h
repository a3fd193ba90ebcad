#pragma once

#include "form.h"

// Fields that are made from the declared keys of a scene, so that a new key needs no work here.

namespace sfumato::viewer {

// Every key of the form's entry.
void add_properties(Form& form);

// One key of it, such as "curvature.radius", if that applies.
void add_property(Form& form, const QString& key, const QString& label = {});

}  // namespace sfumato::viewer
