"""Tells the user of each key that they wrote and that has no effect."""
