//! Private stages, opened to the benchmarks and fuzz targets. Nothing here is promised.
