sfumato_layer(core LIBRARIES fmt::fmt TBB::tbb ${CMAKE_DL_LIBS})
