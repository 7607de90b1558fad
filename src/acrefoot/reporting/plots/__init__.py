"""Matplotlib figures. A plain run imports only `pairs`, which does not load it."""
