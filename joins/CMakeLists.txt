joinbench_layer(joins joinbench_io PkgConfig::xxhash)
