find_package(ZLIB REQUIRED)
find_library(BLOSC_LIBRARY blosc REQUIRED)

list(APPEND io_libraries ZLIB::ZLIB ${BLOSC_LIBRARY})
