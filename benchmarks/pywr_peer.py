"""Times Pywr on a synthetic network of California's size. It runs in its own environment.

Usage: python pywr_peer.py SCENARIOS. Each line read from standard input starts one run of 20 years,
and the seconds that it took are printed.
"""

import sys
import time

import numpy as np
from pywr.core import Model, Scenario
from pywr.nodes import Catchment, Link, Output, Storage
from pywr.parameters import ArrayIndexedParameter, MonthlyProfileParameter
from pywr.recorders import NumpyArrayNodeRecorder, NumpyArrayStorageRecorder

RESERVOIRS, DEMANDS, LINKS, DAYS = 13, 50, 150, 7305


def network(scenarios: int) -> Model:
    """Each reservoir heads a canal, whose end feeds the next canal. Demands have five priorities."""
    random = np.random.default_rng(0)
    model = Model(start="1996-10-01", end="2016-09-30", timestep=1, solver="glpk-edge")  # its faster one
    Scenario(model, "member", size=scenarios)
    links = [Link(model, f"link {n}", max_flow=random.uniform(2, 12)) for n in range(LINKS)]
    canals = np.array_split(np.arange(LINKS), RESERVOIRS)
    season = 1 + 0.8 * np.sin(2 * np.pi * np.arange(DAYS) / 365.25)
    for n, canal in enumerate(canals):
        inflow = ArrayIndexedParameter(model, 4 * season * random.lognormal(0, 0.5, DAYS))
        lake = Storage(model, f"lake {n}", max_volume=1000, initial_volume=500, cost=-1)
        Catchment(model, f"river {n}", flow=inflow).connect(lake)
        lake.connect(Output(model, f"spill {n}"))
        for above, below in zip([lake, *(links[k] for k in canal)], (links[k] for k in canal), strict=False):
            above.connect(below)
        if n:
            links[canals[n - 1][-1]].connect(links[canal[len(canal) // 2]])
        NumpyArrayStorageRecorder(model, lake)
    for n in range(DEMANDS):
        profile = random.uniform(0.5, 1.5) * (1 - 0.8 * np.cos(2 * np.pi * np.arange(12) / 12))
        demand = Output(
            model, f"demand {n}", max_flow=MonthlyProfileParameter(model, profile), cost=-10 - n % 5
        )
        links[n * LINKS // DEMANDS + 2].connect(demand)
        NumpyArrayNodeRecorder(model, demand)
    model.setup()
    return model


def main() -> None:
    model = network(int(sys.argv[1]))
    print("ready", flush=True)
    for _ in sys.stdin:
        began = time.perf_counter()
        model.run()
        print(time.perf_counter() - began, flush=True)


if __name__ == "__main__":
    main()
