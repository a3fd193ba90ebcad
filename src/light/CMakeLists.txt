sfumato_layer(light
  SOURCES cosine_encoding.cc knot_encoding.cc lattice.cc light_march.cc light_passes.cc light_source.cc lit_brick.cc
          map_lookup.cc map_projection.cc shadow_map.cc transmittance_map.cc
  USES simd stage)
