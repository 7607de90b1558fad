"""Lists in which an entry that is given twice counts once."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator

Entry = TypeVar("Entry")


def _each_once(entries: list[Entry]) -> list[Entry]:
    return [entry for number, entry in enumerate(entries) if entry not in entries[:number]]


def _each_id_once(given: Any) -> Any:
    return _each_once(list(given)) if isinstance(given, list | tuple) else given


#: Loading warns of any list that this shortens.
ONCE = AfterValidator(_each_once)
#: Repeats go first, since some versions of pydantic would otherwise count them against a longest length.
Ids = Annotated[list[str], BeforeValidator(_each_id_once)]
