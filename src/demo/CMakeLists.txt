sfumato_layer(demo
  SOURCES city.cc cloud.cc fire.cc hall.cc mesh_builder.cc noise.cc procedural.cc pyroclast.cc scenes.cc
  USES field surface)
# The loops over rows of voxels are vectorised only at this level.
set_source_files_properties(cloud.cc fire.cc noise.cc pyroclast.cc PROPERTIES
  COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3;-fno-trapping-math>")
