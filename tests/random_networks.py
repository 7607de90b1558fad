"""Seeded random river networks, as the arguments of `tiny.simulate`. Flows are in TAF a day."""

import numpy as np
from tiny import lake, town

DAYS = 60
#: A run crosses into a new water year, and has its dated changes after that.
START, CHANGED = "2001-09-11", "2001-10-20"


class Draws:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def chance(self, share):
        return bool(self.random.random() < share)

    def between(self, least, most):
        return float(self.random.uniform(least, most))

    def count(self, least, most):
        return int(self.random.integers(least, most + 1))

    def one(self, choices):
        return list(choices)[self.random.integers(len(choices))]

    def some(self, choices, most):
        return self.random.permutation(list(choices)).tolist()[: self.count(1, most)]

    def keys(self, share, **keys):
        """Each with that chance."""
        return {key: value for key, value in keys.items() if self.chance(share)}

    def flow(self, mean):
        return mean * self.random.lognormal(0, 0.8, DAYS) * (self.random.random(DAYS) < 0.9)


def downstream(system, node):
    parts = system["reservoirs"] | system["gauges"]
    while node in parts and (node := parts[node].get("river")):
        yield node


def dams_above(system, node):
    return [name for name in system["reservoirs"] if node in downstream(system, name)]


def random_network(seed, delays=True, aquifers=True, changes=True):
    draw = Draws(seed)
    system = {"days": DAYS, "start": START, "forcing": {}, "series": {}}
    _rivers(draw, system, delays)
    _districts(draw, system)
    _canals(draw, system)
    _rights(draw, system)
    if aquifers and draw.chance(0.4):
        _aquifer(draw, system)
    if changes and draw.chance(0.5):
        _changes(draw, system, delays)
    return system


def _series(draw, system, name, mean):
    system["forcing"][name] = draw.flow(mean) - draw.one([0, 0, 0.3 * mean])
    system["series"][name] = {"normal": [mean] * 12}
    return name


def _rivers(draw, system, delays):
    names = [f"r{n}" for n in range(draw.count(1, 4))] + [f"g{n}" for n in range(draw.count(2, 6))]
    names, has_delta = draw.random.permutation(names).tolist(), draw.chance(0.3)
    system["reservoirs"], system["gauges"] = {}, {}
    for at, name in enumerate(names):
        part = _dam(draw, system, name) if name[0] == "r" else _gauge(draw, system, name, delays)
        if at + 1 < len(names) and draw.chance(0.9):
            part["river"] = draw.one(names[at + 1 : at + 3])
        elif has_delta:
            part["river"] = "delta"
        system["reservoirs" if name[0] == "r" else "gauges"][name] = part
    if has_delta:
        system["delta"] = {"gains": _series(draw, system, "use", -0.5), "minimum_outflow": draw.between(0, 4)}
        if draw.chance(0.6) and (north := dams_above(system, "delta")):
            system["reservoirs"]["south"] = lake(0, draw.between(5, 500))
            shares = {"basin_share": 1, "surplus_share": 1, "limit_share": 1}
            project = {"reservoirs": draw.some(north, 2), "storage": "south", "capacity": 4}
            system["delta"]["projects"] = {"pump": project | shares}
    if draw.chance(0.4):
        system["reservoirs"]["off"] = lake(0, draw.between(1, 80))


def _dam(draw, system, name):
    capacity = draw.one([0, draw.between(0, 2), draw.between(10, 60), draw.between(100, 900)])
    keys = draw.keys(
        0.3,
        dead_pool=draw.between(0, 0.3) * capacity,
        minimum_release=draw.between(0, 3),
        max_release=draw.between(0, 12),
        pass_inflow=draw.between(0, 1),
        flood_curve=0.7 * capacity,
        evaporation_when_full=draw.between(0, 0.3),
        diversion=draw.between(0, 0.5),
        carryover_target=draw.between(0, capacity),
        early_release=draw.between(0, 1),
    )
    keys |= draw.keys(0.8, inflow=_series(draw, system, f"q{name}", draw.between(0, 5)))
    return lake(draw.between(0, capacity), capacity, **keys)


def _gauge(draw, system, name, delays):
    keys = draw.keys(0.7, gains=_series(draw, system, f"q{name}", draw.between(-2, 6)))
    keys |= draw.keys(0.4, minimum_flow=draw.between(0, 5), loss=min(draw.between(0, 1.1), 1))
    lag = draw.one([1, 2, draw.between(0, 4)])
    routing = draw.keys(0.3, lag=lag, travel_days=draw.between(0, 3))
    if "travel_days" in routing:
        routing["inflow_weight"] = draw.between(0, 0.5)
    return keys | (routing if delays else {})


def _districts(draw, system):
    nodes = [*system["reservoirs"], *system["gauges"], *["delta"] * ("delta" in system)]
    system["districts"] = {}
    for number in range(draw.count(2, 6)):
        keys = draw.keys(0.4, must_serve=True)
        if draw.chance(0.4):
            keys |= {"wastewater": draw.between(0, 0.6)}
            keys |= draw.keys(0.4, town_return=draw.between(0, 0.4), well_capacity=draw.between(0, 2))
            shares = {name: draw.between(0, 0.5) for name in draw.some(nodes, 2)}
            keys |= {"returns": shares} if draw.chance(0.5) else {"drains_to": draw.one(nodes)}
        system["districts"][f"d{number}"] = town(draw.between(0.2, 5), **keys)


def _canals(draw, system):
    def nodes(places):
        return {place: {"reach": draw.one([draw.between(0.5, 6), 50])} for place in places}

    districts, lakes = list(system["districts"]), list(system["reservoirs"])
    canals = system["canals"] = {}
    for number in range(draw.count(1, 4)):
        name, places = f"c{number}", draw.some(districts, 2)
        source = draw.some(lakes, 1) if number and draw.chance(0.4) else []
        if draw.chance(0.3) and (filled := draw.one(lakes[-2:])) not in source:
            places.append(filled)
        canals[name] = {"nodes": nodes(places)} | draw.keys(0.3, capacity=draw.between(0, 8))
        canals[name] |= {"reservoirs": source} if source else {}
        if not source or draw.chance(0.3):
            canals[name]["intake"] = draw.one(system["gauges"])
        if draw.chance(0.25):
            canals[name]["nodes"][f"b{number}"] = {"reach": 50, "turnout": draw.between(0.5, 6)}
            canals[f"b{number}"] = {"nodes": {name: {}} | nodes(draw.some(districts, 2))}
    system["contracts"] = {
        f"k{number}": {
            "reservoir": draw.one(lakes),
            "holders": {name: draw.between(0, 1500) for name in draw.some(districts, 3)},
        }
        for number in range(draw.one([0, 0, 1, 2]))
    }


def _rights(draw, system):
    rights = system["rights"] = {}
    for name, canal in system["canals"].items():
        places = [place for place in canal["nodes"] if place not in system["canals"]]
        for number in range(draw.one([0, 1, 1, 2, 3]) if "intake" in canal else 0):
            right = rights[f"{name}_{number}"] = {"canal": name, "priority": draw.count(1, 4)}
            right |= draw.keys(0.3, flow=draw.between(0, 4), volume=draw.between(0, 60))
            right |= draw.keys(0.5, holders=draw.some(places, 2))
            if draw.chance(0.25) and (above := dams_above(system, canal["intake"])):
                right["backed_by"] = draw.some(above, 2)


def _aquifer(draw, system):
    streams = {
        name: {"gauge": name, "conductance": draw.between(0, 0.3), "level": draw.between(80, 100), "bed": 75}
        for name in draw.some(system["gauges"], 3)
    }
    cell = {"area": 50_000, "specific_yield": 0.1, "surface": 100, "initial_head": 88, "streams": streams}
    system["aquifers"] = {"cell": cell | {"under": draw.some(system["districts"], 3)}}


def _changes(draw, system, delays):
    gauge, dam, right = (
        draw.one(system["gauges"]),
        draw.one(system["reservoirs"]),
        next(iter(system["rights"]), ""),
    )
    settings = {
        f"gauges.{gauge}.loss": draw.between(0, 0.5),
        f"gauges.{gauge}.minimum_flow": draw.between(0, 3),
        f"reservoirs.{dam}.capacity": system["reservoirs"][dam].get("dead_pool", 0) + draw.between(0, 50),
        "canals.c0.capacity": draw.between(0, 5),
    }
    settings |= {f"rights.{right}.flow": draw.between(0, 3)} if right else {}
    for name in system["gauges"] if delays else ():
        settings |= {f"gauges.{name}.{key}": draw.one([0, 0.4, 3]) for key in ("lag", "travel_days")}
    lines = [f"set.{key} = {value}" for key, value in draw.keys(0.4, **settings).items()]
    system["scenario"] = "\n".join(["[[changes]]", f"start = {CHANGED}", *lines]) if lines else ""


def shuffled(system, seed):
    """The same system, with its parts in another order. The nodes of a canal keep theirs."""
    random = np.random.default_rng(seed)

    def mixed(key, value):
        if key == "nodes" or not isinstance(value, dict):
            return value
        return {name: mixed(name, value[name]) for name in random.permutation(list(value)).tolist()}

    return mixed("", system)
