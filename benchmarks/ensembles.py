"""Times 1,000 members of 30 years, and checks long and extreme runs. All hydrology is synthetic."""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from meter import metered

from acrefoot.engine.simulation import Simulation
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.running import choose_forcing

STORES = ("reservoir_storage", "bank_balance", "stake_balance")


def measure_members() -> None:
    for members in (100, 1000):
        with tempfile.TemporaryDirectory() as folder:
            size = "--members", str(members), "--years", "30", "--workers", "2"
            seconds, _, peak = metered("ensemble", *size, "--out", folder)
        print(f"{members:,} members of 30 years on two threads: {seconds:.0f} s, {peak:.0f} MB", flush=True)


def endure(years: int, volume: float) -> str:
    """An imbalance would stop the run."""
    timeline = load_timeline(settings={"climate.volume": volume})
    simulation = Simulation(timeline, choose_forcing(timeline, None, years=years), None, ["default", *STORES])
    worst, lowest = 0.0, np.inf
    for dates, block in simulation.years():
        if broken := [name for name, values in block.items() if np.isnan(values).any()]:
            sys.exit(f"NaN in {', '.join(broken)}, in the year from {dates[0]}")
        worst = max(worst, block["balance_error"].max())
        lowest = min(lowest, *(block[name].min() for name in STORES))
    if lowest < 0:
        sys.exit(f"a store fell to {lowest:g} at {volume} times normal flow")
    return f"{years:,} years at {volume} x normal flow: no NaN or negative store, worst imbalance {worst:.0e}"


def measure_endurance() -> None:
    with ThreadPoolExecutor(2) as pool:
        print(*pool.map(endure, (10_000, 2000, 2000), (1, 0.2, 3)), sep="\n", flush=True)


if __name__ == "__main__":
    measure_members()
    measure_endurance()
