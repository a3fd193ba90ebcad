find_package(OpenEXR 3.1 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(picture_codecs REQUIRED IMPORTED_TARGET GLOBAL libdeflate spng stb)
pkg_check_modules(ocio REQUIRED IMPORTED_TARGET OpenColorIO)

list(APPEND io_libraries OpenEXR::OpenEXR OpenEXR::OpenEXRCore PkgConfig::picture_codecs)

sfumato_module(ocio SOURCES picture/ocio_module.cc USES io LIBRARIES PkgConfig::ocio)
