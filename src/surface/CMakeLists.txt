find_package(embree 3 REQUIRED)

sfumato_layer(surface SOURCES normals.cc solid_tracer.cc USES image)
sfumato_module(embree SOURCES embree_tracer.cc USES surface LIBRARIES embree)
