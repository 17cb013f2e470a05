set(by_folder "^(cost/|model/|run/|kind|options|spec)")
set(common_headers ${CMAKE_CURRENT_SOURCE_DIR}/core/join.h ${CMAKE_CURRENT_SOURCE_DIR}/core/scan.h
  ${CMAKE_CURRENT_SOURCE_DIR}/cost/estimate.h)
joinbench_layer(joins joinbench_io PkgConfig::xxhash PkgConfig::lz4 PkgConfig::zstd)
