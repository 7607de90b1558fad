"""The state block, the daily loop, its balance and its recorder."""
