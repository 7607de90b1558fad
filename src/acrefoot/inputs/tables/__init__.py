"""The one reader of tables.

`formats` turns a file into a `Grid` of text, whatever its layout, and `Cells` reads its numbers. A `Table`
then finds a series among the columns and sites, and gives it in a known unit, on a known step, and checked.
"""

from .table import Table, TimeSeries, find_table

__all__ = ["Table", "TimeSeries", "find_table"]
