"""Turns a system into the flat tables that the kernel reads."""
