include(pictures.cmake)
include(volumes.cmake)
include(scans.cmake)
include(meshes.cmake)

sfumato_layer(io USES stage scene LIBRARIES ${io_libraries})
