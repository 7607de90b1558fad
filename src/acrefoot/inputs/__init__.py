"""What a run is told: systems, scenarios, forcing and records."""
