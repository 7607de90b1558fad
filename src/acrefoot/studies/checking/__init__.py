"""Says what was understood of a system, a scenario or a table."""
