"""Estimates a system's coefficients from a forcing record."""
