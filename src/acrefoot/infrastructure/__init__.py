"""What holds or carries water: reservoirs, rivers, the delta, canals and basins."""
