sfumato_layer(image SOURCES blackbody.cc deep_pixel.cc comparison.cc display.cc texture.cc USES core)
