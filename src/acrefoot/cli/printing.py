"""Text and tables on standard output, and warnings on standard error."""

import json
import re
import shlex
import shutil
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ..results.findings import counts_in_words
from .columns import laid_out

#: Of a table that is not written to a terminal.
_WIDTH = 120
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_ADVICE = re.compile(rf"settings=(\{{{_QUOTED}: {_QUOTED}\}})")
#: Such as `forcing=`, or step="day".
_ARGUMENT = re.compile(r'`(?P<bare>[a-z_]+)=`|\b(?P<name>system|step|variables)=\[?"(?P<value>[^"]*)"\]?')
#: As the source of a value: at the head of a message, or among those that it refers to.
_SETTINGS = re.compile(
    r"(?:^|(?<=: ))settings(?=: )|(?:(?<=\(see )|(?<=\(see also )|(?<=, ))settings(?=[,)])"
)


def reworded(message: str) -> str:
    """With the command's options in place of the function's arguments."""

    def option(match: re.Match[str]) -> str:
        ((key, value),) = json.loads(match[1]).items()
        return f"--set {shlex.quote(f'{key}={value}')}"

    def named(match: re.Match[str]) -> str:
        name, value = match["bare"] or match["name"], match["value"]
        flag = "--" + {"variables": "variable", "ids": "id"}.get(name, name).replace("_", "-")
        return f"{flag} {value}" if value else flag

    return _ARGUMENT.sub(named, _SETTINGS.sub("--set", _ADVICE.sub(option, message)))


def say(text: str = "") -> None:
    print(reworded(text), flush=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    is_terminal, encoding = bool(sys.stdout and sys.stdout.isatty()), getattr(sys.stdout, "encoding", None)
    width = shutil.get_terminal_size().columns if is_terminal else _WIDTH
    rule = "\N{BOX DRAWINGS LIGHT HORIZONTAL}" if (encoding or "utf").lower().startswith("utf") else "-"
    say("\n".join(["", *laid_out(headings, list(rows), width, rule)]))


def show_counts(heading: str, counts: Mapping[str, int]) -> None:
    for line in counts_in_words(heading, counts):
        say(line)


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
