"""The simulator's aquifers as constraints, and the check of a plan against the simulator's own solver."""

import casadi as ca
import numpy as np

from ..engine.packing.ground import equations, pack_ground
from ..engine.packing.rows import Tables, table
from ..engine.packing.schedules import Schedules
from ..hydrology.aquifers import Aquifers, solve_heads
from ..hydrology.water_year import Floats
from ..inputs.schema.base import conversion
from .basin import Basin, before
from .program import Expression

_ROUNDING = 5e-3  # metres


def add_heads(basin: Basin) -> None:
    for name, cell in basin.system.aquifers.items():
        rise = basin.program.variable(basin.steps.count, basin.metre, -np.inf, start=0)
        basin.heads[name] = cell.initial_head + rise


def leakage(basin: Basin, cell: str, name: str, flow: Expression = None) -> Expression:
    """Into the aquifer, from a stream with that flow (Kahil, eqs. 15 and 17; Daza, eq. 8)."""
    stream, head, program = basin.system.aquifers[cell].streams[name], basin.heads[cell], basin.program
    stage = stream.level + (0 if flow is None else stream.rise * flow / ca.DM(basin.capacity(1)))
    if stream.bed is not None:
        head = program.larger(head, stream.bed, _ROUNDING * basin.metre)
    volumes = ca.DM(basin.capacity(stream.conductance)) * (stage - head)
    if flow is not None:
        volumes = program.smaller(volumes, flow, 1e-4 * basin.size)
    basin.arriving["exchange", cell] += volumes
    basin.recorded["stream_leakage"][f"{cell}:{name}"] = volumes
    basin.recorded["stream_water"][f"{cell}:{name}"] = basin.nothing + (np.inf if flow is None else flow)
    return volumes


def add_aquifers(basin: Basin) -> None:
    """Eqs. 14 and 16, once all else has been sent to them."""
    system, steps, names = basin.system, basin.steps, list(basin.system.aquifers)
    tables = _tables(basin)
    for under, name in basin.layout.streams:
        if not system.aquifers[under].streams[name].gauge:
            leakage(basin, under, name)
    for first, second, conductance, floor in tables["contacts"].tolist():
        heads = [basin.heads[names[first]], basin.heads[names[second]]]
        if np.isfinite(floor):
            heads = [basin.program.larger(head, floor, _ROUNDING * basin.metre) for head in heads]
        flow = ca.DM(conductance * steps.days) * (heads[0] - heads[1])
        basin.arriving["underflow", names[first]] -= flow
        basin.arriving["underflow", names[second]] += flow

    depleted: Expression = 0
    for (name, cell), storativity in zip(
        system.aquifers.items(), tables["aquifers"]["storativity"], strict=True
    ):
        given = steps.flow(cell.recharge, "aquifers", name, "recharge") + steps.series(cell.recharge_series)
        basin.arriving["recharge", name] += ca.DM(basin.plan.climate.recharge * given)
        flows = {key: basin.arriving[key, name] for key in ("recharge", "pumping", "exchange", "underflow")}
        head = basin.heads[name]
        change = storativity * (head - before(cell.initial_head, head))
        surplus = flows["recharge"] - flows["pumping"] + flows["exchange"] + flows["underflow"] - change
        basin.balances["aquifer_value"][name] = basin.program.balance(surplus, basin.size)
        _limit_head(basin, name)
        for key, values in (
            flows | {"storage_change": change, "head": head, "depth": cell.surface - head}
        ).items():
            basin.recorded[f"aquifer_{key}"][name] = values
        for key, volumes in {
            "recharge": flows["recharge"],
            "change": change,
            "discharge": -flows["exchange"],
        }.items():
            basin.add_total(f"aquifer_{key}", volumes)
        depleted += storativity * (cell.initial_head - head[-1])
    price = basin.plan.depletion_damage * conversion(basin.units.volume, basin.units.priced)
    if price and system.aquifers:
        basin.totals["environmental_benefit"] -= (
            price * basin.program.larger(depleted, 0, 1e-3 * basin.size) / steps.years
        )


def _limit_head(basin: Basin, name: str) -> None:
    cell, head, plan = basin.system.aquifers[name], basin.heads[name], basin.plan

    def at_least(what: str, heads: Expression, least: float, places: list[str] = basin.steps.names) -> None:
        basin.program.limit(f"{what} {name}", heads - least, basin.metre, basin.units.length, places)

    if cell.bottom is not None:
        at_least("the bottom of", head, cell.bottom)
    if plan.most_drawdown is not None:
        at_least("the limit on drawdown in", head, cell.initial_head - plan.most_drawdown)
    if plan.keep_stocks:
        at_least("the starting head of", head[-1], cell.initial_head, ["at the end"])


def _tables(basin: Basin) -> Tables:
    cells = {name: cell.model_copy(update={"recharge": 0}) for name, cell in basin.system.aquifers.items()}
    system = basin.system.model_copy(update={"aquifers": cells})
    return pack_ground(system, basin.layout, Schedules(system))


def replayed_heads(basin: Basin, recharge: Floats, pumping: Floats, water: Floats) -> Floats:
    """[step, cell], from the kernel, given those volumes in each [step, cell] and [step, stream]."""
    tables, ground, heads = _tables(basin), Aquifers(), []
    cells = table("aquifer_state", ({"head": cell.initial_head} for cell in basin.system.aquifers.values()))
    streams = table("stream_state", [{}] * len(tables["streams"]))
    state = {
        "aquifer_state": cells,
        "stream_state": streams,
        "contact_state": table("contact_state", [{}] * len(tables["contacts"])),
    }
    for name, rows in (tables | state | equations(basin.layout)).items():
        setattr(ground, name, rows)
    for step, days in enumerate(basin.steps.days):
        cells["recharge"], cells["pumping"], streams["most"] = (
            own[step] / days for own in (recharge, pumping, water)
        )
        streams["stage"] = tables["streams"]["level"] + tables["streams"]["rise"] * np.nan_to_num(
            streams["most"], posinf=0
        )
        solve_heads(ground, days)
        heads.append(cells["head"].copy())
    return np.array(heads)
