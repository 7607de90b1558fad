"""Fits operators' habits to observations, and tests the fit on years that it has not seen."""
