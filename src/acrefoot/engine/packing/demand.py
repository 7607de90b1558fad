"""Each user's demand at the turnout, with private users carved out of their hosts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import NotFittedError
from ...hydrology.water_year import Floats, from_january, month_lengths
from ...inputs.coefficients import Coefficients
from ...inputs.memo import by_identity
from ...inputs.schema.schedule import MOST
from ...inputs.schema.system import System
from ...inputs.schema.users import DEFAULT, Land
from .layout import Layout

Areas = Mapping[str, Mapping[str, float]]
Names = tuple[str, ...]


def by_type(value: Any, types: Names) -> list[Any]:
    return [value.get(name, value.get(DEFAULT)) if isinstance(value, dict) else value for name in types]


@by_identity
def net_depths(land: Land, types: Names, first_month: int) -> Floats:
    """Depth used each day that rain does not supply, [year type, crop, month]."""
    use = np.array([by_type(depths, types) for depths in land.water_use.values()]).reshape(-1, len(types), 12)
    rain = np.array(by_type(land.rain, types)) if land.rain else 0.0
    net = np.maximum(use - land.effective_rain * rain, 0).transpose(1, 0, 2)
    return from_january(net, first_month) / month_lengths(first_month)


@by_identity
def _areas(crops: Mapping[str, Any], types: Names, names: Names) -> Floats:
    """[year type, crop]."""
    return np.array([by_type(crops.get(name, 0.0), types) for name in names]).reshape(-1, len(types)).T


def types_and_crops(system: System) -> tuple[Names, Names]:
    types = system.indices[system.land.index].types if system.land.index else [DEFAULT]
    return tuple(types), tuple(system.land.water_use)


def slices(system: System, layout: Layout, *, by_area: bool = False) -> Floats:
    """Each user's share of each district, [user, district]. Those who farm crops have a share `by_area`."""
    types, crops = types_and_crops(system)
    shares = np.eye(len(layout.users), len(system.districts))
    for name, private in system.private_users.items():
        for host in private.hosts:
            share = private.share
            if private.crops and by_area:
                areas = _areas(system.districts[host].crops, types, crops).sum(axis=0)
                farmed = (
                    areas[crops.index(crop)] * _parts(system, [host], crop)[0] for crop in private.crops
                )
                share = sum(farmed) / (areas.sum() or 1)
            shares[layout.users[name], layout.users[host]] = share
    carved = shares[len(system.districts) :]
    carved /= np.maximum(carved.sum(axis=0), 1)
    np.fill_diagonal(shares, np.maximum(1 - carved.sum(axis=0), 0))
    return shares


def _parts(system: System, hosts: list[str], crop: str) -> Floats:
    """Of the crop in each of a private user's hosts. Those who farm the same one have equal parts of it."""
    users = system.private_users.values()
    return 1 / np.array([sum(host in own.hosts and crop in own.crops for own in users) for host in hosts])


def base_type(system: System, types: Names) -> int:
    """The first year type whose areas are the `default` ones in every district, or else the middle one."""
    by_year = [
        area for own in system.districts.values() for area in own.crops.values() if isinstance(area, dict)
    ]
    usual = [row for row, name in enumerate(types) if not any(name in area for area in by_year)]
    return usual[0] if usual else len(types) // 2


def user_areas(system: System, layout: Layout, recorded: Areas) -> Floats:
    """[user, year type, crop]."""
    types, crops = types_and_crops(system)
    listed = [_areas(recorded.get(name, own.crops), types, crops) for name, own in system.districts.items()]
    areas = np.reshape(listed, (len(listed), len(types), len(crops)))
    carved = np.zeros((len(layout.users), len(types), len(crops)))
    whole = areas.copy()
    for name, private in system.private_users.items():
        hosts = [layout.users[host] for host in private.hosts]
        for crop, mix in private.crops.items():
            area = _parts(system, private.hosts, crop) @ whole[hosts, :, crops.index(crop)]
            for grown, share in mix.items():
                carved[layout.users[name], :, crops.index(grown)] += share * area
            areas[hosts, :, crops.index(crop)] = 0
    return carved + np.tensordot(slices(system, layout), areas, 1)


def turnout_demand(system: System, layout: Layout, recorded_areas: Areas) -> Floats:
    """Daily demand of crops and towns, [user, year type, month]. The crops of plots add their own."""
    (types, crops), first_month = types_and_crops(system), system.first_month
    depths = net_depths(system.land, types, first_month) * system.units.per_depth_area
    demand = np.zeros((len(layout.users), MOST, 12))
    if not system.districts:
        return demand
    districts = system.districts.values()
    areas = np.array(
        [_areas(recorded_areas.get(name, d.crops), types, crops) for name, d in system.districts.items()]
    )
    areas *= np.array([district.loss_factor * (not layout.has_land) for district in districts])[:, None, None]

    whole = areas.copy()
    for name, private in system.private_users.items():
        hosts = [layout.users[host] for host in private.hosts]
        for crop, mix in private.crops.items():
            area = _parts(system, private.hosts, crop) @ whole[hosts, :, crops.index(crop)]
            areas[hosts, :, crops.index(crop)] = 0
            for grown, share in mix.items():
                demand[layout.users[name], : len(types)] += (
                    share * area[:, None] * depths[:, crops.index(grown)]
                )

    profiles = from_january(np.array([district.municipal_profile for district in districts]), first_month)
    yearly = np.array([district.municipal for district in districts])
    towns = profiles * (yearly / profiles.sum(axis=1))[:, None] / month_lengths(first_month)
    towns /= np.array([kept(system, name) for name in system.districts])[:, None]
    own = (areas.transpose(1, 0, 2) @ depths).transpose(1, 0, 2) + towns[:, None]
    demand[:, : len(types)] += np.tensordot(slices(system, layout), own, 1)
    return demand


def kept(system: System, district: str) -> float:
    """The share of its canal water that is left after seepage and spill."""
    losses = system.conveyance(district)
    return 1 - losses["seepage"] - losses["spill"]


def fitted_demand(system: System, layout: Layout, coefficients: Coefficients) -> tuple[Floats, Floats]:
    """Base and slope of the demand that follows an allocation, each [user, month]."""
    lines = np.zeros((2, len(system.districts), 12))
    for name, district in system.districts.items():
        if district.follows_allocation:
            fit = coefficients.get(f"demand.{name}", [district.follows_allocation])
            if fit is None:
                raise NotFittedError(
                    f"{system.name}: districts.{name}.follows_allocation: has no fitted demand; run "
                    "`acrefoot fit` with `records=` and `observed=`"
                )
            lines[:, layout.users[name]] = district.fitted_demand_share * np.array(
                [fit["base"], fit["slope"]]
            )
    base, slope = slices(system, layout) @ lines
    return base, slope
