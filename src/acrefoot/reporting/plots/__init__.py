"""Matplotlib figures. A plain run imports only `pairs` and `subject`, which do not load it."""
