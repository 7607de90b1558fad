"""The odds of how a water year will end, from many synthetic continuations of one state."""

from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import ONE_DAY, first_day, years_of
from ..results.naming import name_coordinates
from ..results.units import unit_attributes
from ..studies.running import check_seed

if TYPE_CHECKING:
    import xarray

    from .model import Model

_CLOSING = (
    *("contract_allocation", "reservoir_storage", "bank_balance", "aquifer_head"),
    *("reservoir_elevation", "index_type", "wetland_natural_area", "community_food"),
)


def outlook(model: "Model", members: int, seed: int, end: np.datetime64) -> "xarray.Dataset":
    import xarray

    if members != int(members) or members < 1:
        raise InputError(f"members: found {members}; give a whole number from 1")
    check_seed(seed)
    system, today = model._cursor.simulation.system, model._cursor.today
    variables = [own for name, own in model._panel.variables.items() if name in _CLOSING]
    first, last = years_of(np.array([today, end]), system.first_month)
    years = range(first, last + 1)
    seeds = np.random.default_rng(seed).integers(2**63, size=int(members))

    found: dict[str, list[np.ndarray]] = {variable.name: [] for variable in variables}
    for own in seeds.tolist():
        member = model.fork(seed=own, end=str(end))
        for year in years:
            member.run_to(str(min(first_day(year + 1, system.first_month) - ONE_DAY, end)))
            for name, rows in found.items():
                rows.append(member._panel.numbers(name))
    data = {
        v.name: (
            ("member", "water_year", v.dimension),
            np.reshape(found[v.name], (len(seeds), len(years), -1)),
            {"long_name": v.meaning, **unit_attributes(v.unit, system.units)},
        )
        for v in variables
    }
    labels = {v.dimension: model._panel.labels[v.dimension or ""] for v in variables}
    coordinates = {"member": range(len(seeds)), "water_year": years, "seed": ("member", seeds), **labels}
    names = name_coordinates(system, {str(dimension): own for dimension, own in labels.items()})
    about = {"title": f"acrefoot outlook for {system.name}", "hydrology": "synthetic"}
    return xarray.Dataset(data, {**coordinates, **names}, about | {"start": str(today), "end": str(end)})
