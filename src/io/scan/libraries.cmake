find_package(pugixml REQUIRED)
find_package(TIFF 4.5 REQUIRED)

list(APPEND io_libraries pugixml::pugixml)
sfumato_module(tiff SOURCES scan/tiff_module.cc USES io LIBRARIES TIFF::TIFF)
