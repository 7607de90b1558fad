"""What an argument may be where a command takes a file: the file's name, or the object that it would hold.

The lowest readers take either. They name an object in their messages by its argument.
"""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..errors import InputError

if TYPE_CHECKING:
    import pandas
    import xarray

    from .loading import Loaded
    from .tables.objects import TableObject

Source = str | os.PathLike[str]
SystemLike: TypeAlias = "Source | Mapping[str, Any] | Loaded"
ScenarioLike: TypeAlias = Source | Mapping[str, Any]
#: One scenario, or several that are laid over one another.
ScenariosLike: TypeAlias = ScenarioLike | Iterable[ScenarioLike]
TableLike: TypeAlias = "Source | pandas.DataFrame | pandas.Series[Any] | xarray.Dataset | xarray.DataArray"
#: A folder of tables, a dict of them by the names of their files, or one table that stands for all.
TablesLike: TypeAlias = "TableLike | Mapping[str, TableLike]"
#: A table that is ready to be read. As text, it is its name in messages.
TableSource: TypeAlias = "Path | TableObject"

_TABLE_TYPES = {"pandas": ("DataFrame", "Series"), "xarray": ("Dataset", "DataArray")}


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def is_table(given: object) -> bool:
    """A library that has not been imported can have made no table."""
    loaded = ((sys.modules.get(library), names) for library, names in _TABLE_TYPES.items())
    return any(isinstance(given, getattr(own, name, ())) for own, names in loaded for name in names)


def is_count(given: Any, least: int) -> bool:
    """Whether it is a whole number, of any type, that is no less and fits in 64 bits."""
    try:
        return bool(given == int(given) and least <= given < 2**63)
    except (TypeError, ValueError, OverflowError):
        return False


def shown(given: object) -> str:
    """Text is quoted, so that it is not taken for the number that was wanted."""
    return repr(given) if isinstance(given, str) else str(given)


def listed(given: Any) -> list[Any]:
    """One name, dict or table, or any number of them."""
    if given is None:
        return []
    is_one = is_path(given) or is_table(given) or isinstance(given, Mapping)
    return [given] if is_one or not isinstance(given, Iterable) else list(given)


def numbered(argument: str, given: Any) -> list[tuple[str, Any]]:
    """Each of `listed`, with its name in messages."""
    each = listed(given)
    return [(argument if len(each) == 1 else f"{argument}[{at}]", own) for at, own in enumerate(each)]


def wrong_type(argument: str, given: object, wanted: str) -> InputError:
    found = "None" if given is None else f"a value of type {type(given).__name__}"
    return InputError(f"{argument}: found {found}; give {wanted}")


def table_source(given: "TableLike | TableObject", argument: str) -> TableSource:
    if isinstance(given, str | os.PathLike):
        return Path(given)
    from .tables.objects import TableObject

    if isinstance(given, TableObject):
        return given
    if not is_table(given):
        raise wrong_type(argument, given, "a DataFrame, a Dataset or the name of a file")
    return TableObject.of(given, argument)


def name_of(given: object, argument: str) -> str:
    """What a message calls a file, a folder or an object."""
    return str(Path(given)) if isinstance(given, str | os.PathLike) else argument


def setting(key: str, value: str) -> str:
    """The argument that sets a key of `reading`, as it would be typed. The command rewords it as `--set`."""
    return "settings=" + json.dumps({f"reading.{key}": value}, ensure_ascii=False)
