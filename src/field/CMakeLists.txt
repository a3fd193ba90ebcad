sfumato_layer(field SOURCES blocks.cc field.cc resample.cc resample_motion.cc traversal.cc USES core)
