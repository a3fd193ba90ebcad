# AddressSanitizer and UndefinedBehaviorSanitizer, and libFuzzer's coverage in the layers that read files. For Clang.

add_compile_options(-fsanitize=address,undefined -fno-sanitize=vptr,function -fno-sanitize-recover=all
                    -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
add_link_options(-fsanitize=address,undefined)

# Checking every pointer makes vector code three times as slow to compile. AddressSanitizer still checks each access.
set(is_reader $<IN_LIST:$<TARGET_PROPERTY:NAME>,sfumato_core$<SEMICOLON>sfumato_scene$<SEMICOLON>sfumato_io>)
add_compile_options(
  $<${is_reader}:-fsanitize=fuzzer-no-link>
  $<$<NOT:${is_reader}>:-fno-sanitize=null$<COMMA>alignment$<COMMA>pointer-overflow$<COMMA>object-size>)
