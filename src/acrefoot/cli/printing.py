"""Text and tables on standard output, and warnings on standard error."""

import json
import re
import shlex
import shutil
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from .columns import laid_out

#: Of a table that is not written to a terminal.
_WIDTH = 120
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_ADVICE = re.compile(rf"settings=(\{{{_QUOTED}: {_QUOTED}\}})")
#: As the source of a value: at the head of a message, or among those that it refers to.
_SETTINGS = re.compile(
    r"(?:^|(?<=: ))settings(?=: )|(?:(?<=\(see )|(?<=\(see also )|(?<=, ))settings(?=[,)])"
)


def reworded(message: str) -> str:
    """With the command's options in place of the function's arguments."""

    def option(match: re.Match[str]) -> str:
        ((key, value),) = json.loads(match[1]).items()
        return f"--set {shlex.quote(f'{key}={value}')}"

    return _SETTINGS.sub("--set", _ADVICE.sub(option, message))


def say(text: str = "") -> None:
    print(reworded(text), flush=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    is_terminal, encoding = bool(sys.stdout and sys.stdout.isatty()), getattr(sys.stdout, "encoding", None)
    width = shutil.get_terminal_size().columns if is_terminal else _WIDTH
    rule = "\N{BOX DRAWINGS LIGHT HORIZONTAL}" if (encoding or "utf").lower().startswith("utf") else "-"
    say("\n".join(["", *laid_out(headings, list(rows), width, rule)]))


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
            print(f"warning: {reworded(text)}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
