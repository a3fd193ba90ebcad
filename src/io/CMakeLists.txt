include(pictures.cmake)
include(volumes.cmake)
include(meshes.cmake)

sfumato_layer(io USES stage LIBRARIES ${io_libraries})
