"""Turns a column from the unit that its table states into the one that is wanted."""

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import ONE_MONTH, Floats
from ..units import YEAR, Unit, unit_of
from .cells import Cells, Rows, setting
from .ordering import Order
from .steps import Periods


def factors(
    cells: Cells, name: str, at: int, stated: dict[str, Rows], wanted: str | None, order: Order | None
) -> tuple[Floats, bool]:
    """What converts each row, and whether its value is a total. Only a flow has an `order` in time.

    A series whose unit is empty has none, and one whose unit is None is wanted as it is written.
    """
    found, is_total, usual = np.ones(sum(map(len, stated.values()))), False, unit_of(wanted or "")
    if not (wanted and usual):
        for spelling in (own for own in stated if wanted is not None and own not in ("", "1", wanted)):
            cells.doubt(
                at, f"is in {spelling}, and was taken as it stands, since {name} has no unit of its own"
            )
        return found, False
    for spelling, rows in stated.items():
        # Some programs write 1 for any unit.
        unit = unit_of(spelling) if spelling and not (spelling == "1" and usual.dimensions) else usual
        if not unit or unit.dimensions != usual.dimensions or (not order and unit.per != usual.per):
            raise InputError(
                f'{cells.path}: column {cells.titles[at]}: "{spelling}" is not a known unit that converts to '
                f"{wanted}; give one with {setting(f'units.{name}', 'UNIT')}"
            )
        found[rows] = unit.size / usual.size
        if order:
            if order.periods.spacing and not unit.per:
                daily = setting(f"units.{name}", f"{spelling or wanted}/day")
                cause = (
                    f"rows are about {order.periods.spacing} days apart, so the days that an amount covers "
                    f"are not known; give a row a day or a month, or for amounts of single days {daily}"
                )
                raise cells.error(order.rows[0], cause, at)
            days = _days_in(unit, order.periods) / (_days_in(usual, order.periods) if usual.per else 1)
            found[rows] /= days[order.positions[rows]]
            is_total |= not unit.per
    return found, is_total


def _days_in(unit: Unit, periods: Periods) -> Floats:
    """For each row, the days over which one of a unit is spread. An amount is that of its own period."""
    lengths = periods.lengths.astype(float) if periods.shares is None else periods.shares
    if unit.per in ("", periods.step) and (not unit.per or periods.shares is None):
        return lengths
    months = periods.starts.astype("datetime64[M]")
    if unit.per == "month" and periods.step == "day":
        return ((months + ONE_MONTH).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(float)
    return np.full(len(lengths), {"day": 1.0, "month": YEAR / 12, "year": YEAR}[unit.per])
