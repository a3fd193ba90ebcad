list(APPEND io_sources picture_file.cc)
