sfumato_layer(core SOURCES files.cc geometry.cc module.cc LIBRARIES fmt::fmt TBB::tbb ${CMAKE_DL_LIBS})
