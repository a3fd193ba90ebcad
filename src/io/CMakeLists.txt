foreach(family bytes picture vdb scan dicom mesh)
  include(${family}/libraries.cmake)
endforeach()

sfumato_layer(io USES stage scene LIBRARIES ${io_libraries})
