"""A run that its caller steps, changes, saves and forks."""
