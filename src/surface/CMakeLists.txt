find_package(embree 3 REQUIRED)

sfumato_layer(surface USES image simd)
sfumato_module(embree SOURCES embree_module.cc USES surface LIBRARIES embree)
