"""Units: those that a system may use, and any other as people and agencies spell it."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache
from math import isclose
from typing import Any, Literal

VolumeUnit = Literal["TAF", "AF", "MAF", "Mm3", "m3", "hm3", "ML", "GL", "MG"]
FlowUnit = Literal[
    "cfs", "m3/s", "TAF/day", "AF/day", "Mm3/day", "m3/day", "Mm3/year",
    "kcfs", "l/s", "MGD", "ML/day", "GL/day", "hm3/day",
]  # fmt: skip
DepthUnit = Literal["inch", "mm"]
AnyUnit = Literal[FlowUnit, VolumeUnit, DepthUnit]

YEAR = 365.25  # days
_FOOT = 0.3048
_ACRE = 43560 * _FOOT**2
_GALLON = 231 * (_FOOT / 12) ** 3  # of the United States
_VOLUMES = {
    "MAF": 1e6 * _ACRE * _FOOT,
    "TAF": 1000 * _ACRE * _FOOT,
    "AF": _ACRE * _FOOT,
    "Mm3": 1e6,
    "m3": 1.0,
    "hm3": 1e6,
    "ML": 1e3,
    "GL": 1e6,
    "MG": 1e6 * _GALLON,
}
_FLOWS = {
    "cfs": 86400 * _FOOT**3,
    "kcfs": 86400e3 * _FOOT**3,
    "m3/s": 86400.0,
    "l/s": 86.4,
    "MGD": 1e6 * _GALLON,
    **{f"{unit}/day": size for unit, size in _VOLUMES.items()},
    "Mm3/year": 1e6 / YEAR,
}
#: In one unit of volume, or in one unit of flow kept up for a day.
CUBIC_METRES = _VOLUMES | _FLOWS
METRES = {"inch": _FOOT / 12, "mm": 1e-3, "ft": _FOOT, "m": 1.0}
SQUARE_METRES = {"acre": _ACRE, "ha": 1e4}


def conversion(unit: str, into: str) -> float:
    """What turns one unit into another, with a flow as its volume in a day. Zero if nothing does."""
    return next(
        (
            sizes[unit] / sizes[into]
            for sizes in (CUBIC_METRES, METRES, SQUARE_METRES)
            if {unit, into} <= set(sizes)
        ),
        0,
    )


Dimensions = tuple[tuple[str, float], ...]
LENGTH, AREA, VOLUME = ((("[length]", power),) for power in (1, 2, 3))
Per = Literal["", "day", "month", "year"]


@dataclass(frozen=True)
class Unit:
    """An amount, or a rate of one. Months and years differ in length, so they are kept apart from days."""

    dimensions: Dimensions
    #: In metres and kilograms. That of a rate is the amount in one day, month or year.
    size: float
    per: Per = ""

    def is_like(self, other: "Unit") -> bool:
        return (self.dimensions, self.per) == (other.dimensions, other.per) and isclose(self.size, other.size)


_NAMED = {
    name: Unit(dimensions, size, "day" if name in _FLOWS else "")
    for dimensions, sizes in ((VOLUME, CUBIC_METRES), (LENGTH, METRES), (AREA, SQUARE_METRES))
    for name, size in sizes.items()
} | {"Mm3/year": Unit(VOLUME, 1e6, "year")}

#: The field's own words, in any case. Pint would take `af` for an attofermi, and `Mm3` for 1e18 m3.
_WORDS = {
    word: unit
    for words, unit in {
        "af acft acrefeet acreft acrefoot": _NAMED["AF"],
        "taf kaf kacft": _NAMED["TAF"],
        "maf": _NAMED["MAF"],
        "mm3 mcm hm3 gl gigalitre gigaliter": _NAMED["Mm3"],
        "bcm": Unit(VOLUME, 1e9),
        "ml megalitre megaliter": _NAMED["ML"],
        "l litre liter litro": Unit(VOLUME, 1e-3),
        "mg mgal": _NAMED["MG"],
        "gal gallon": Unit(VOLUME, _GALLON),
        "cf cuft": Unit(VOLUME, _FOOT**3),
        "tmc tmcft": Unit(VOLUME, 1e9 * _FOOT**3),
        "sfd dsf cfsd": Unit(VOLUME, _FLOWS["cfs"]),
        "cfs cusec ft3s": _NAMED["cfs"],
        "kcfs": _NAMED["kcfs"],
        "cms cumec m3s": _NAMED["m3/s"],
        "lps": _NAMED["l/s"],
        "mgd": _NAMED["MGD"],
        "mld": _NAMED["ML/day"],
        "afd": _NAMED["AF/day"],
        "afy": Unit(VOLUME, _VOLUMES["AF"], "year"),
        "gpm": Unit(VOLUME, 1440 * _GALLON, "day"),
        "gpd": Unit(VOLUME, _GALLON, "day"),
        "in inch inches": _NAMED["inch"],
        "mm millimetre millimeter": _NAMED["mm"],
        "cm centimetre centimeter": Unit(LENGTH, 1e-2),
        "m metre meter": _NAMED["m"],
        "dam decametre decameter": Unit(LENGTH, 10.0),
        "hm hectometre hectometer": Unit(LENGTH, 100.0),
        "km kilometre kilometer": Unit(LENGTH, 1e3),
        "ft foot feet": _NAMED["ft"],
        "ac acre": _NAMED["acre"],
        "ha hectare": _NAMED["ha"],
        "% percent pct": Unit((), 0.01),
        "fraction": Unit((), 1.0),
        "hundredth": Unit((), 0.01),
        "tenth": Unit((), 0.1),
        "hundred": Unit((), 1e2),
        "thousand": Unit((), 1e3),
        "million mio": Unit((), 1e6),
        "billion": Unit((), 1e9),
    }.items()
    for word in words.split()
}
#: How many of each there are in a day, or else its own name.
_TIMES: dict[str, Any] = {
    word: count
    for words, count in {
        "s sec second seg seconde segundo sekunde": 86400.0,
        "min minute": 1440.0,
        "h hr hour": 24.0,
        "d day dia j jour tag": 1.0,
        "wk week": 1 / 7,
        "mo mon mth month mes": "month",
        "y yr year annum a an ano": "year",
    }.items()
    for word in words.split()
}
_SUPERSCRIPTS = str.maketrans("\u2070¹²³\u2074\u2075\u2076\u2079\u207b\u2212\u00d7·", "01234569--  ")
#: Each is applied in turn, to leave words with powers, numbers and strokes.
_REWRITTEN = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"^'?000\b", "1000"),
        (r"(?-i:^M) (?=m3)", "million "),
        (r"(?<!per)_(s|sec|d|day|month|yr|year)$", r"/\1"),
        (r"_|\s+", " "),
        (r"\b([a-z])\.([a-z])\.([a-z])\b", r"\1\2\3"),
        (r"(?<=[a-z])\.(?= |/|$)", ""),
        (r"(?<![\d.,])10(?:\^|\*\*|e)?([369])(?![\d.,])", r"1e\1 "),
        (r"(?<=\d),(?=000)|'s\b|\bof\b|\bus\b|\bx(?= ?1)|[()\[\]{}^]|\*\*", ""),
        (r"(?<=000)s\b", ""),
        (r"(?<![a-z])(k?)ac(?:res?)?[-. ]*(?:ft|feet|foot)\b", r"\1acft"),
        (r"\bsecond[- ]f(?:ee|oo)?t\b", "cfs"),
        (r"\bcu(?:bic|\.)?[- ]+([a-z]+)", r"\g<1>3"),
        (r"\bm[eè]tr[eo]s? c[uú]b(?:e|ico)s?\b|\bkubikmeter\b", "m3"),
        (r"\bsq(?:uare|\.)?[- ]+([a-z]+)", r"\g<1>2"),
        (r"\b(?:per|par|por|pro|a|each)\b(?= *[a-z])", "/"),
        (r"(?<=[a-z])[.-](?!\d)|(?<=\d)\.(?=[a-z])|\*", " "),
    )
]
_TERM = re.compile(r" *(/)? *(?:(\d+(?:\.\d+)?(?:[eE][-+]?\d\d?)?)|((?i:m3s|ft3s)\b(?!-)|[A-Za-z%]+)(-?\d)?)")
#: Pint would take these for a thousandth of an inch, and for the cube of a million feet.
_MISLEADING = re.compile(r"mil|[kMG]\w+[23]")
_LONGEST = 60  # characters


@lru_cache(4096)
def unit_of(spelling: str, *, familiar: bool = False) -> Unit | None:
    """None if it is no unit, or if it must be `familiar` and has a word that is not the field's own."""
    if spelling in _NAMED or len(spelling) > _LONGEST:
        return _NAMED.get(spelling)
    text = spelling.translate(_SUPERSCRIPTS).replace("í", "i").replace("ñ", "n")
    for pattern, replacement in _REWRITTEN:
        text = pattern.sub(replacement, text)
    terms = list(_TERM.finditer(text := text.strip()))
    if not terms or sum(len(term[0]) for term in terms) != len(text):
        return None
    unit = _product([term.groups() for term in terms], familiar)
    return unit and next((named for named in _NAMED.values() if named.is_like(unit)), unit)


def _product(terms: list[tuple[str, ...]], familiar: bool) -> Unit | None:
    size, dimensions, times = 1.0, Counter[str](), Counter[Per]()
    for stroke, number, word, exponent in terms:
        if number:
            if stroke or not float(number):
                return None
            size *= float(number)
            continue
        if f"{word}{exponent}".lower() in _WORDS:
            word, exponent = word + exponent, ""
        power = int(exponent or 1) * (-1 if stroke else 1)
        forms = word.lower(), word.lower().removesuffix("s") if len(word) > 3 else ""
        if time := next((_TIMES[form] for form in forms if form in _TIMES), None):
            size /= 1 if isinstance(time, str) else time**power
            times[time if time in ("month", "year") else "day"] += power
        elif unit := next((_WORDS[form] for form in forms if form in _WORDS), None) or (
            not familiar and not _MISLEADING.fullmatch(f"{word}{exponent or ''}") and _from_pint(word)
        ):
            size *= unit.size**power
            dimensions.update({name: own * power for name, own in unit.dimensions})
            times[unit.per] -= power
        else:
            return None
    if dimensions["[mass]"] == 1 and not dimensions["[time]"]:  # of water, as climate models give it
        size /= 1000
        dimensions.update({"[mass]": -1, "[length]": 3})
    rates = {per: power for per, power in times.items() if per and power}
    if list(rates.values()) not in ([], [-1]) or not 0 < size < float("inf"):
        return None
    return Unit(tuple(sorted(item for item in dimensions.items() if item[1])), size, next(iter(rates), ""))


def _from_pint(word: str) -> Unit | None:
    import pint

    try:
        zero, one = (_registry().Quantity(value, word).to_base_units() for value in (0.0, 1.0))
    except (pint.PintError, ValueError, AttributeError):
        return None
    # A scale with its own zero, as of temperature, has no factor.
    return None if zero.magnitude else Unit(tuple(sorted(one.dimensionality.items())), one.magnitude)


@cache
def _registry() -> Any:
    """It takes a third of a second to make, which the field's own words do not need."""
    import pint

    return pint.UnitRegistry()


def usual_spelling(spelling: Any) -> Any:
    """The name by which systems know a unit, such as ML/day for Ml/d. Anything else is left as it is."""
    if not isinstance(spelling, str) or spelling in _NAMED or not (unit := unit_of(spelling)):
        return spelling
    names = [name for name, named in _NAMED.items() if named == unit]
    return next((name for name in names if name[:2].lower() == spelling[:2].lower()), [*names, spelling][0])
