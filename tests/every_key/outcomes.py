"""What each command makes of a timeline, as a table of arrays."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import acrefoot
from acrefoot.engine.simulation import Simulation
from acrefoot.engine.variables import available
from acrefoot.inputs.coefficients import Coefficients
from acrefoot.inputs.forcing_table import read_record
from acrefoot.inputs.generated import fitted_climate
from acrefoot.inputs.natural import read_natural_flow
from acrefoot.inputs.replay import Records, read_records
from acrefoot.planning.solving import solve
from acrefoot.planning.steps import Steps, forcing_for
from acrefoot.reporting.charts.catalogue import describe
from acrefoot.reporting.subjects import subject_of
from acrefoot.results.exporting import run_table
from acrefoot.results.file import as_dataset
from acrefoot.results.opening import opened
from acrefoot.results.pricing import finances_of
from acrefoot.studies.calibration.problem import Problem
from acrefoot.studies.ensembles.metrics import payments
from acrefoot.studies.fetching.gathering import gather
from acrefoot.studies.fetching.service import Service
from acrefoot.studies.fitting.system import fit_coefficients
from acrefoot.studies.running import choose_forcing

_forcings = {}


def _forcing(timeline):
    """Read once for all timelines that would read the same."""
    system = timeline.system
    parts = timeline.folder, system.series, system.units, system.first_month, system.forcing, system.climate
    if (key := repr((*parts, system.start_date))) not in _forcings:
        _forcings[key] = choose_forcing(timeline, None, years=4)
    return _forcings[key]


def _settings(timeline):
    given = [edit for edit in timeline.edits if edit.may_replace]
    return {".".join((*edit.address[:-1], key)): own for edit in given for key, own in edit.patch.items()}


def simulated(timeline, records=None):
    """Every variable, on the system's own forcing."""
    simulation = Simulation(timeline, _forcing(timeline), records)
    simulation.variables = list(available(timeline.system, simulation.labels).values())
    return simulation.run()[1]


def replayed(timeline):
    return simulated(timeline, read_records(timeline.folder, timeline.system))


def planned(timeline):
    answer = solve(timeline, Steps(timeline, forcing_for(timeline, None, None, None)))
    found = {name: np.array(list(own.values())) for name, own in answer.values.items()}
    return found | answer.means | {"objective": float(answer.objective)}


def mapped(timeline):
    weather, fed = timeline.folder / "weather.csv", timeline.folder / "fed.csv"
    found = acrefoot.recharge(
        timeline.folder,
        forcing=weather,
        forcing_out=fed,
        settings=_settings(timeline),
        start=None if timeline.system.start_date else "2001-02-01",
        end="2001-05-31",
    )
    return {name: found[name].values for name in found} | {
        "written": pd.read_csv(fed, comment="#").iloc[:, 1:].values
    }


def read(timeline):
    """The days and values of the system's own forcing, or that it was refused."""
    try:
        forcing = choose_forcing(timeline, None)
    except acrefoot.InputError:
        return {"dates": "refused"}
    return {"dates": forcing.dates.astype(str), "values": forcing.values}


def coefficients(timeline):
    system, folder = timeline.system, timeline.folder
    record = read_record(folder / "weather.csv", system, Coefficients())
    records = read_records(folder, system) if system.records.demand else None
    return fit_coefficients(system, record, records, folder)


def fitted(timeline):
    fits = coefficients(timeline).fits.items()
    return {f"{key}.{name}": array for key, fit in fits for name, array in fit.arrays.items()}


def expanded(timeline):
    """The volumes that `expand` is to keep, and the months and basins of each."""
    system = timeline.system
    flow = read_natural_flow(
        [timeline.folder / "totals.csv"], system, fitted_climate(system, timeline.coefficients)
    )
    volumes, cells = zip(*(own for year in flow.years.values() for own in year.volumes), strict=True)
    return {"volumes": volumes, "cells": cells}


def fetched(url, timeline):
    days = np.array(["2000-10-01", "2000-10-20"], "datetime64[D]")
    service = Service(url, timeline.folder / "cache", timeout=60, retries=0)
    return gather(timeline.system, service, *days, [timeline.folder / "dayflow.csv"]).columns


def paid(timeline):
    with opened(dataset(timeline)) as results:
        return payments(timeline, [2001]) | {name: own.values for name, own in finances_of(results).items()}


def dataset(timeline):
    simulation = Simulation(timeline, _forcing(timeline))
    return as_dataset(simulation, simulation.years())


def scored(timeline):
    table = acrefoot.validate(dataset(timeline), timeline.folder)
    return {column: np.array(table[column].tolist()) for column in table}


def misfit(timeline):
    """What calibration makes small, a step away from where it starts."""
    problem = Problem(timeline, _forcing(timeline), Records(), timeline.folder)
    return {"errors": problem.errors(problem.parameters.start + 0.1)}


def charted(timeline):
    with subject_of(dataset(timeline), None, None, None, None) as subject:
        return {"map": repr(describe(subject, "map"))}


def exported(timeline):
    with tempfile.TemporaryDirectory() as folder, opened(dataset(timeline)) as results:
        run_table(results, names="other").write(Path(folder, "out.csv"))
        return {"heading": Path(folder, "out.csv").read_text().partition("\n")[0]}
