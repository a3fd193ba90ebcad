// A scan's codes in vectors.

#if defined(SFUMATO_SCAN_CODES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_SCAN_CODES_INL_H
#undef SFUMATO_SCAN_CODES_INL_H
#else
#define SFUMATO_SCAN_CODES_INL_H
#endif

#include <type_traits>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

template <class Tag, class Code>
HWY_INLINE hn::Vec<Tag> load_as_floats(Tag tag, const Code* from) {
  if constexpr (std::is_same_v<Code, float>) {
    return hn::LoadU(tag, from);
  } else {
    return hn::ConvertTo(tag, hn::PromoteTo(hn::RebindToSigned<Tag>(), hn::LoadU(hn::Rebind<Code, Tag>(), from)));
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
