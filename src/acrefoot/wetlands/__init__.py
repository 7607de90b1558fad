"""Wetlands, their irrigation schemes, and the people who live from them."""
