sfumato_layer(demo USES field scan surface)
# The loops over rows of voxels are vectorised only at this level.
set_source_files_properties(cloud.cc fire.cc noise.cc pyroclast.cc PROPERTIES
  COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3;-fno-trapping-math>")
