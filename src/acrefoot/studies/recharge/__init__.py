"""The root zone by itself, on a raster."""
