sfumato_layer(surface SOURCES solid_tracer.cc USES image)
