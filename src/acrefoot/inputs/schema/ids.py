"""Lists in which an entry that is given twice counts once."""

from typing import Annotated, TypeVar

from pydantic import AfterValidator

Entry = TypeVar("Entry")


def _each_once(entries: list[Entry]) -> list[Entry]:
    return [entry for number, entry in enumerate(entries) if entry not in entries[:number]]


#: Loading warns of any list that this shortens.
ONCE = AfterValidator(_each_once)
Ids = Annotated[list[str], ONCE]
