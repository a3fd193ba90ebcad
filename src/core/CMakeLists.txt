sfumato_layer(core SOURCES geometry.cc module.cc LIBRARIES fmt::fmt TBB::tbb ${CMAKE_DL_LIBS})
