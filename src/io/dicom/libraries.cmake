find_package(PkgConfig REQUIRED)
pkg_check_modules(charls REQUIRED IMPORTED_TARGET charls)
pkg_check_modules(openjpeg REQUIRED IMPORTED_TARGET libopenjp2)

sfumato_module(jpeg_ls SOURCES dicom/jpeg_ls_module.cc USES io LIBRARIES PkgConfig::charls)
sfumato_module(jpeg_2000 SOURCES dicom/jpeg_2000_module.cc USES io LIBRARIES PkgConfig::openjpeg)

find_path(GDCM_INCLUDE_DIR gdcmjpeg/jpeglib.h PATH_SUFFIXES gdcm-3.0 gdcm-3.2 REQUIRED)
foreach(bits 8 12 16)
  find_library(GDCM_JPEG${bits}_LIBRARY gdcmjpeg${bits} REQUIRED)
  sfumato_module(jpeg${bits} SOURCES dicom/jpeg_module.cc USES io LIBRARIES ${GDCM_JPEG${bits}_LIBRARY})
  target_include_directories(sfumato_jpeg${bits}_module SYSTEM PRIVATE
    ${GDCM_INCLUDE_DIR}/gdcmjpeg/${bits} ${GDCM_INCLUDE_DIR})
endforeach()
