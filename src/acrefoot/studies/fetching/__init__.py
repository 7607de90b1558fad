"""Builds forcing and observations from the public record."""
