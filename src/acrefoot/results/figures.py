"""Numbers, as people read them."""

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
