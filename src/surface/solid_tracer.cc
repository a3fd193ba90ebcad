#include "surface/solid_tracer.h"
