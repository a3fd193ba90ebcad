sfumato_layer(render
  SOURCES camera.cc film.cc fog_pass.cc frame_renderer.cc light_culling.cc quality.cc reference.cc stage_preparation.cc
          surface_pass.cc tile_scheduler.cc view_pass.cc volume_march.cc volume_sampler.cc
  USES light)
