find_package(BZip2 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(block_codecs REQUIRED IMPORTED_TARGET liblz4 liblzma)

sfumato_module(archives SOURCES bytes/archives_module.cc USES io LIBRARIES BZip2::BZip2 PkgConfig::block_codecs)
