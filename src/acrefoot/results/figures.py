"""Numbers and names, as people read them."""

from math import isfinite


def amount(value: float) -> str:
    """Whole numbers where they say enough, and otherwise three digits."""
    if abs(value) < 1:
        return f"{round(value, 6) + 0.0:.3g}"
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.1f}"


def fixed(value: float, digits: int = 3) -> str:
    return f"{value:.{digits}f}" if isfinite(value) else "-"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 or noun.endswith('s') else 's'}"


def legible(text: str) -> str:
    """With escapes for what no file or font can hold: a NUL, or a byte of a path that is not UTF-8."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\x00")
