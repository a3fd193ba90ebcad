sfumato_layer(light USES simd stage)
