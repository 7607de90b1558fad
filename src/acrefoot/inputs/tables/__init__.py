"""The one reader of tables."""

from .table import Table, find_table

__all__ = ["Table", "find_table"]
