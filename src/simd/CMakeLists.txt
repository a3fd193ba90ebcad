sfumato_layer(simd USES core LIBRARIES hwy::hwy)

# Vectors are members of structs here, which the sizeless ones of SVE and RVV cannot be.
set(disabled HWY_SSSE3 HWY_AVX3_DL HWY_SVE HWY_SVE2 HWY_SVE_256 HWY_SVE2_128 HWY_RVV ${SFUMATO_SKIP_TARGETS})
list(JOIN disabled "|" disabled)
target_compile_definitions(sfumato_simd PUBLIC "HWY_DISABLED_TARGETS=(${disabled})")
