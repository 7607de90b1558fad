"""Finds the units that a title or a comment states, and which columns they are for."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ..units import AREA, LENGTH, VOLUME, Unit, unit_of
from .headings import suffixes

_TOKEN = re.compile(r"(?:[^\s,;:=\"'|()\[\]{}<>#]|(?<=\d),(?=000)|(?<=\w):(?=\w)(?<!nits:)(?<!nit:))+")
_LONGEST = 6  # words of a unit
_FLOW = r"flow|discharge|runoff|release|caudal|abfluss|débit"
DEPTH_WORDS = r"rain|precip|prcp|ppt|snow|swe\b|evap|\bp?eto?\b"
_LEVEL = r"stage|level|elevation|altitude|datum|height|length|area|distance|vertical"
_STOCK = r"storage|capacity|content"
_QUANTITY = rf"{_FLOW}|{DEPTH_WORDS}|{_STOCK}|volume|value|data|unit|total|mean|daily|monthly|annual"
_LABEL = r"\bunits?(?:[ _](?:of[ _]measure\w*|name|symbol))?\"?\s*[:=,;\t]\W*?"
#: Where a note says outright what the unit is, so that one which is not known must be refused.
_STATEMENTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:^\W*|[,;.(]\W*|(?:{_QUANTITY}|measurement)\w*\W+){_LABEL}(?!see\b)([^\s,;\"=][^,;\"\t]*)",
        rf"(?:{_FLOW})s?(?: are| is)? in ((?:\w+ ){{1,2}}per \w+|[a-z]\w*/(?:s|sec|h|d|day)\b)",
    )
]
#: Words beside a unit that make it another, as in "cfs x 1000".
_SCALED = re.compile(
    r"(?:\bx|[\u00d7*]|\b(?:multiplied|divided|scaled) by) ?1[0,]+\b|\bimperial\b|"
    r"\b(?:thousands|millions|hundreds|tenths|hundredths)\b(?! of [^\W\d]{4})",
    re.IGNORECASE,
)
#: A word that stands where only a multiple would, as in "in lakh cusecs".
_UNKNOWN_MULTIPLE = re.compile(
    rf"(?:\(|\bin )(?!\w*(?:{_QUANTITY}|{_LEVEL})|av|obs|sim|(?:in|en|us|the|net|all)\b)[^\W\d]+ $",
    re.IGNORECASE,
)
#: What comes before a unit that is not that of the table: a figure, or a word such as "from".
_ASIDE = re.compile(
    r"(?:(?<![\d-])\d{1,6}|\d-\d{1,3}|\b(?:from|near|get|for|not(?: in)?|original\w*(?: \w+)? in)) *$",
    re.IGNORECASE,
)
#: These could be ordinary words or initials, so they count only where a unit is expected.
_SHORT = {"in", "m", "l", "ml", "gl", "mg", "cf", "ft", "feet", "foot", "dam", "ac", "ha", "km", "mm"}
_EXPECTS_UNIT = re.compile(r"(?:[(\[{:=,;\t\"]|\b(?:in|en|units?|are|as)|^\W*)\s*$", re.IGNORECASE)
_INTRODUCES_UNIT = re.compile(r"(?:[(\[{]|\b(?:in|en|units?\W*))\s*$", re.IGNORECASE)
_FILLERS = {"a", "per", "par", "por", "pro", "of", "us", "each", "in"}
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
    #: Whether a label such as "Units:" goes before it.
    is_labelled: bool = False


def mentions_in(notes: Iterable[str]) -> list[Mention]:
    return [mention for note in notes for mention in _mentions(_tidied(note))]


def _tidied(note: str) -> str:
    """Without web addresses, and with a name such as flow_cfs as "flow (cfs)"."""

    def spelt_out(name: re.Match[str]) -> str:
        ways = [] if unit_of(name[0], familiar=True) else suffixes(name[0].lower())
        return next((f"{stem} ({unit})" for stem, unit in ways if unit != "in"), name[0])

    return re.sub(r"(?<![\w.])\w+_[\w/]+(?!\.?\w)", spelt_out, re.sub(r"https?://[^\s,]+", "", note[:2000]))


def _mentions(note: str) -> Iterator[Mention]:
    spans = list(_units_in(note))
    cuts = [0, *(_cut(note, a[1], b[0]) for a, b in pairwise(spans)), len(note)]
    for (start, end), first, last in zip(spans, cuts, cuts[1:], strict=False):
        is_scaled = _SCALED.search(f"{note[first:start]} | {note[end:last]}")
        is_cut_short = re.match(r" (?:per|par|por|pro) ", note[end:]) and not _is_rate(note[start:end])
        is_unknown = is_scaled or is_cut_short or _UNKNOWN_MULTIPLE.search(note[:start])
        spelling = note[first:last].strip("#. ") if is_unknown else note[start:end]
        is_labelled = bool(re.search(f"(?:{_LABEL}|converted (?:in)?to )$", note[:start], re.IGNORECASE))
        yield Mention(spelling, unit_of(spelling), note[first:last], is_labelled)
    for match in filter(None, (statement.search(note) for statement in _STATEMENTS if not spans)):
        yield Mention(spelling := match[1].strip(" ."), unit_of(spelling), note, is_labelled=True)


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
    if any(re.fullmatch(r"[\d.,]+", word) for word in lower[1:]):
        return False
    if re.match(r"(?!1,?000|100s? |10[\^*⁶³]|1e)\d", spelling):
        return False
    unit = unit_of(spelling, familiar=True)
    return bool(unit and unit.dimensions in (LENGTH, AREA, VOLUME))


def _is_rate(spelling: str) -> bool:
    return bool((unit := unit_of(spelling)) and unit.per)


def _is_stated(words: list[str], before: str, after: str) -> bool:
    """It is not, if it is the unit of a figure in the note itself, one that the values had, or a name."""
    was_converted = re.search(r"\b(?:was|were) in *$", before) and "convert" in (before + after).lower()
    if _ASIDE.search(before) or was_converted or re.match(r"[)\]]\"?\s*[:=,;\t]\W*\d[\d.,]*\W*$", after):
        return False
    if words[0].lower() == "in" and len(words) == 1:
        return bool(re.search(r"[(\[{:=,\t]\s*$", before) and re.match(r"\s*(?:[)\]},;]|$)", after))
    if _INTRODUCES_UNIT.search(before):
        return True
    if words[0][0].isdigit():  # a multiple, as in "Flow, 1000 AF", unless it is a figure
        is_figure = words[0].rstrip("s") == "100" or re.search(r"min|max|peak|capacity|limit", before, re.I)
        return not is_figure and bool(_EXPECTS_UNIT.search(before))
    if _is_name(" ".join(words), before, after):
        return False
    return len(words) > 1 or words[0].lower() not in _SHORT or bool(_EXPECTS_UNIT.search(before))


def _is_name(spelling: str, before: str, after: str) -> bool:
    """Such as that in "Source: MAF Fisheries", in a note that speaks of no quantity."""
    could_be = re.fullmatch(r"[a-z]{2,3}|second foot", spelling, re.IGNORECASE) and spelling.lower() != "cfs"
    is_credit = re.search(r"\b(?:by|contact|author|agency)\b|source\W*$", before, re.IGNORECASE)
    is_of_quantity = re.search(_QUANTITY, before + after, re.IGNORECASE)
    return bool(could_be and (is_credit or re.match(r" [^\W\d]{4}", after)) and not is_of_quantity)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.lower()))


def _naming(mention: Mention, name: str) -> float:
    """How much of a column's name the clause has, from 0 to 1."""
    said, own = _words(mention.clause.replace(mention.spelling, " ")), _words(name) - _GENERAL
    begins = {word for word in own for other in said if len(other) > 3 and word.startswith(other)}
    return len((own & said | begins) - {"a", "in"}) / len(own) if own else 0


def units_for(mentions: list[Mention], name: str, names: list[str], usual: Unit, is_flow: bool) -> list[str]:
    """The units that are stated for a column among some others. Labelled ones come first, then rates."""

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
    # Where the notes could be about no other column, a unit that they label outranks any in passing.
    is_alone = len(names) < 2 or (usual.dimensions == VOLUME and not any(has(DEPTH_WORDS, n) for n in names))
    if is_alone and not any(scores[own] for own in open_to_it):
        open_to_it = [own for own in open_to_it if own.is_labelled] or open_to_it
    fitting = [
        own
        for own in open_to_it
        if own.unit and own.unit.dimensions == usual.dimensions and (is_flow or not own.unit.per)
    ]
    if not fitting:
        # One that does not fit is for another column, unless it names this one or could be for no other.
        odd = [own for own in open_to_it if not own.unit or own.unit.dimensions != AREA]
        return [own.spelling for own in odd if scores[own] == 1 or (is_alone and not scores[own])][:1]
    rank = {own: (scores[own], own.is_labelled, bool(own.unit and own.unit.per)) for own in fitting}
    return list({own.unit: own.spelling for own in fitting if rank[own] == max(rank.values())}.values())
