find_package(ZLIB REQUIRED)
find_library(BLOSC_LIBRARY blosc REQUIRED)

list(APPEND io_sources
  byte_reader.cc vdb_field.cc vdb_file.cc vdb_layout.cc vdb_transform.cc vdb_tree.cc vdb_values.cc)
list(APPEND io_libraries ZLIB::ZLIB ${BLOSC_LIBRARY})
