"""Tiny systems whose answers can be worked out by hand. Flows are in TAF a day."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import acrefoot
from acrefoot.engine.simulation import Simulation
from acrefoot.engine.variables import available
from acrefoot.inputs.loading import load_timeline
from acrefoot.results.file import as_dataset
from acrefoot.studies.calibration.scenario import inline
from acrefoot.studies.running import choose_forcing

MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
VALLEY = Path(__file__).parents[1] / "examples" / "valley"
CASCADE = VALLEY.with_name("cascade")


def prepare(days=3, forcing=None, start="2001-10-01", scenario="", records=None, **sections):
    """Each column of `forcing` is a flow that is forecast to be zero, unless `series` says otherwise."""
    columns = forcing or {}
    series = {name: {"signed": True, "normal": [0] * 12} for name in columns}
    for name, entry in sections.pop("series", {}).items():
        series[name] = series.get(name, {}) | entry
    with tempfile.TemporaryDirectory() as folder:
        system, changes, table = (Path(folder, name) for name in ("tiny.toml", "changes.toml", "forcing.csv"))
        contents = {
            "name": "tiny",
            "units": {"volume": "TAF", "flow": "TAF/day"},
            "series": series,
            **sections,
        }
        system.write_text("\n".join(f"{key} = {inline(value)}" for key, value in contents.items()))
        changes.write_text(f"format_version = 1\n{scenario}")
        dates = pd.date_range(start, periods=days, name="date")
        pd.DataFrame({"unused": 0, **columns}, dates).to_csv(table)
        timeline = load_timeline(system, [changes])
        filled = choose_forcing(timeline, table)
    names = available(timeline.system, Simulation(timeline, filled).labels)
    return Simulation(timeline, filled, records, names)


def simulate(*arguments, **named):
    """Run a tiny system, recording everything."""
    simulation = prepare(*arguments, **named)
    return Run(as_dataset(simulation, simulation.years()))


class Run:
    def __init__(self, dataset):
        self.dataset = dataset

    def __call__(self, variable, label=None):
        values = self.dataset[variable]
        return (values if label is None else values.sel({values.dims[1]: label})).values

    def on(self, day, variable, label=None):
        return self(variable, label)[self.dataset.indexes["time"].get_loc(day)]


def lake(storage=5000, capacity=10000, **keys):
    return {"capacity": capacity, "initial_storage": storage, **keys}


def town(daily, **keys):
    """A district that wants the same every day."""
    return {"municipal": 365 * daily, "municipal_profile": MONTH_LENGTHS, **keys}


def canal(*reservoirs, **nodes):
    """A node given as a number has that capacity in the reach that leads to it."""
    nodes = {key: {"reach": node} if np.isscalar(node) else node for key, node in nodes.items()}
    return {"reservoirs": list(reservoirs), "nodes": nodes}


def contract(reservoir="lake", terms=None, **holders):
    return {"reservoir": reservoir, "holders": holders, **(terms or {})}


def forecast(daily):
    return {"normal": [daily] * 12}


def valley(**options):
    """The example basin, on its own record unless told otherwise."""
    return acrefoot.run(VALLEY, **{"forcing": VALLEY / "forcing.csv", **options})


def valley_record():
    return pd.read_csv(VALLEY / "forcing.csv", comment="#", index_col="date", parse_dates=True)


def same(first, second):
    """Whether two runs have the same variables, bit for bit."""
    return set(first) == set(second) and all(
        np.array_equal(first[name], second[name], equal_nan=np.asarray(first[name]).dtype.kind == "f")
        for name in first
    )
