"""The schema of a system. Field descriptions are the source of the reference page."""
