"""Markdown."""

import textwrap
from collections.abc import Collection, Iterable

import pandas as pd

Parts = dict[str, str]


def table(headings: Iterable[str], rows: Iterable[Iterable[str]], *, align: str = "--:") -> str:
    head = list(headings)
    lines = [head, ["---", *[align] * (len(head) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def paragraph(*sentences: str) -> str:
    text = " ".join(filter(None, sentences))
    return textwrap.fill(text, 125, break_long_words=False, break_on_hyphens=False) + "\n"


def label(name: object) -> str:
    return str(name).replace("_", " ")


def listing(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def figure(value: float, form: str) -> str:
    """A dash stands for what has not been measured."""
    return "-" if pd.isna(value) else format(value, form)


def spread(values: Collection[float], form: str) -> str:
    low, high = format(min(values), form), format(max(values), form)
    return low if low == high else f"from {low} to {high}"
