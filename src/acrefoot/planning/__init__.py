"""The best use of a system's rivers, aquifers and fields, by nonlinear programming."""
