"""Finds the units that a title or a comment states, and which columns they are for."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ..units import AREA, LENGTH, VOLUME, Unit, unit_of

_TOKEN = re.compile(r"(?:[^\s,;:=\"'|()\[\]{}<>#]|(?<=\d),(?=000)|(?<=\w):(?=\w)(?<!nits:)(?<!nit:))+")
_LONGEST = 6  # words of a unit
_STATEMENT = re.compile(
    r"\bunits?(?:[ _]of[ _]measure\w*)?\s*[:=,;\t]\W*?([^\s,;\"=][^,;\"\t]*)", re.IGNORECASE
)
#: These could be ordinary words or initials, so they count only where a unit is expected.
_SHORT = {"in", "m", "l", "ml", "gl", "mg", "cf", "ft", "feet", "foot", "dam", "ac", "ha", "km", "mm"}
_EXPECTS_UNIT = re.compile(r"(?:[(\[{:=,;\t\"]|\b(?:in|en|units?|are|as)|^\W*)\s*$", re.IGNORECASE)
_FILLERS = {"a", "per", "of", "us", "each", "in"}
_FLOW = r"flow|discharge|runoff|release|caudal|abfluss|débit"
DEPTH_WORDS = r"rain|precip|prcp|ppt|snow|swe\b|evap|\bp?eto?\b"
_LEVEL = r"stage|level|elevation|altitude|datum|height|length|area|distance"
_STOCK = r"storage|capacity|content"
#: Words that name a column too loosely to keep a unit from the others.
_GENERAL = {
    "flow",
    "flows",
    "discharge",
    "value",
    "values",
    "volume",
    "mean",
    "daily",
    "total",
    "data",
    "the",
}


class Mention(NamedTuple):
    spelling: str
    #: None where the note says that this is the unit, but it is not a known one.
    unit: Unit | None
    #: The part of the note that it is in.
    clause: str


def mentions_in(notes: Iterable[str]) -> list[Mention]:
    found = []
    for note in (own[:2000] for own in notes):
        spans = list(_units_in(note))
        cuts = [0, *(_cut(note, a[1], b[0]) for a, b in pairwise(spans)), len(note)]
        for (start, end), first, last in zip(spans, cuts, cuts[1:], strict=False):
            found.append(Mention(note[start:end], unit_of(note[start:end]), note[first:last]))
        if (
            not spans
            and (match := _STATEMENT.search(note))
            and not re.search("hydrologic", note, re.IGNORECASE)
        ):
            spelling = match[1].strip(" .")
            found.append(Mention(spelling, unit_of(spelling), note))
    return found


def _cut(note: str, start: int, end: int) -> int:
    """Where one unit's clause gives way to the next's."""
    breaks = list(re.finditer(r";|\. ", note[start:end])) or list(re.finditer(r",| and ", note[start:end]))
    return start + (breaks[0].end() if breaks else 0)


def _units_in(note: str) -> Iterator[tuple[int, int]]:
    tokens, first = list(_TOKEN.finditer(note)), 0
    while first < len(tokens):
        for last in range(min(first + _LONGEST, len(tokens)), first, -1):
            start, end = tokens[first].start(), tokens[last - 1].end()
            end -= note[end - 1] == "."
            words = note[start:end].split()
            if _is_unit(words, note[start:end]) and _is_stated(words, note[:start], note[end:]):
                yield start, end
                first = last - 1
                break
        first += 1


def _is_unit(words: list[str], spelling: str) -> bool:
    lower = [word.lower() for word in words]
    if not lower or re.search(r"[()\[\];:]|,\D", spelling):
        return False
    if len(lower) > 1 and ({lower[0], lower[-1]} & _FILLERS or "in" in lower):
        return False
    if any(re.fullmatch(r"[\d.,]+", word) for word in lower[1:]) or re.match(
        r"(?!1,?000|10[\^*⁶³]|1e)\d", spelling
    ):
        return False
    unit = unit_of(spelling, familiar=True)
    return bool(unit and unit.dimensions in (LENGTH, AREA, VOLUME))


def _is_stated(words: list[str], before: str, after: str) -> bool:
    """It is not, if it is the unit of a figure in the note itself, or one that the values once had."""
    if re.search(r"(?:\d|\bfrom|\bnot(?: in)?|\b(?:originally|was|were) in) *$", before, re.IGNORECASE):
        return False
    if re.match(r"[)\]]\"?\s*[:=,;\t]\W*\d[\d.,]*\W*$", after):
        return False
    if words[0].lower() == "in" and len(words) == 1:
        return bool(re.search(r"[(\[{:=,\t]\s*$", before) and re.match(r"\s*(?:[)\]},;]|$)", after))
    is_doubtful = (len(words) == 1 and words[0].lower() in _SHORT) or words[0][0].isdigit()
    return not is_doubtful or bool(_EXPECTS_UNIT.search(before))


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.lower()))


def _naming(mention: Mention, name: str) -> float:
    """How much of a column's name the clause has, from 0 to 1."""
    said, own = _words(mention.clause.replace(mention.spelling, " ")), _words(name) - _GENERAL
    begins = {word for word in own for other in said if len(other) > 3 and word.startswith(other)}
    return len((own & said | begins) - {"a", "in"}) / len(own) if own else 0


def units_for(mentions: list[Mention], name: str, names: list[str], usual: Unit, is_flow: bool) -> list[str]:
    """The units that are stated for a column among some others. Rates come first, for a flow."""

    def has(words: str, text: str) -> bool:
        return bool(re.search(words, text.replace("_", " "), re.IGNORECASE))

    def is_about_another(mention: Mention) -> bool:
        if is_flow and usual.dimensions == VOLUME:
            is_rate = mention.unit and mention.unit.per and mention.unit.dimensions == VOLUME
            topics = f"{_STOCK}|{_LEVEL}|{DEPTH_WORDS}"
            return not is_rate and has(topics, mention.clause) and not has(_FLOW, mention.clause)
        if usual.dimensions == LENGTH and has(_LEVEL, mention.clause) != has(_LEVEL, name):
            return not has(DEPTH_WORDS, mention.clause)
        return has(_FLOW, mention.clause) and not has(f"{_STOCK}|{DEPTH_WORDS}", mention.clause)

    scores = {own: _naming(own, name) for own in mentions}
    open_to_it = [
        own
        for own, score in scores.items()
        if score >= max(_naming(own, other) for other in [name, *names])
        and (score or not is_about_another(own))
    ]
    fitting = [
        own
        for own in open_to_it
        if own.unit and own.unit.dimensions == usual.dimensions and (is_flow or not own.unit.per)
    ]
    if not fitting:
        # One that does not fit is for another column, unless it names this one or could be for no other.
        is_alone = len(names) < 2 or (
            usual.dimensions == VOLUME and not any(has(DEPTH_WORDS, n) for n in names)
        )
        is_odd = [o for o in open_to_it if not o.unit or o.unit.dimensions != AREA]
        return [own.spelling for own in is_odd if scores[own] == 1 or (is_alone and not scores[own])][:1]
    rank = {own: (scores[own], bool(own.unit and own.unit.per)) for own in fitting}
    return list({own.unit: own.spelling for own in fitting if rank[own] == max(rank.values())}.values())
