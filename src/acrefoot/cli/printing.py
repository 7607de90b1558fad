"""Text and tables on standard output, and warnings on standard error. Names are never read as markup."""

import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 120
    return console


def say(text: str = "") -> None:
    _console().print(text, soft_wrap=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for number, heading in enumerate(headings):
        table.add_column(heading, justify="right" if number else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    say()
    _console().print(table)


def show_counts(heading: str, counts: Mapping[str, int]) -> None:
    """Those that are not zero, wrapped so that each stays beside its name."""
    if listed := [f"{name}\0{count:,}" for name, count in counts.items() if count]:
        say(heading)
        lines = textwrap.fill(", ".join(listed), 100, initial_indent="  ", subsequent_indent="  ")
        say(lines.replace("\0", " "))


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Prints each `UserWarning` once, as one line that does not point into our source."""
    said: set[str] = set()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, UserWarning):
            usual(message, category, *place, **more)
        elif (text := " ".join(map(str.strip, str(message).splitlines()))) not in said:
            said.add(text)
            print(f"warning: {text}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
