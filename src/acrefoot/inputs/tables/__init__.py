"""The one reader of tables.

`formats` turns a file or an object into a `Grid` of text, whatever its layout, and `Cells` reads its
numbers. A `Table` then finds a series among the columns and sites, and gives it in a known unit, on a known
step, and checked.
"""

from .folders import find_table, tables_in
from .table import Table, TimeSeries

__all__ = ["Table", "TimeSeries", "find_table", "tables_in"]
