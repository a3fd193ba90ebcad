#include "io/samples.h"

#include <Imath/half.h>

namespace sfumato {

Float16::operator double() const { return imath_half_to_float(bits); }

}  // namespace sfumato
