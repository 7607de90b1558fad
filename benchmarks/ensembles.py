"""Times ensembles, with and without their own metrics, and checks long and extreme runs.

All hydrology is synthetic. Name any of members, metrics and endurance to measure only those.
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from meter import metered, metered_python

import acrefoot
from acrefoot.engine.simulation import Simulation
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.running import choose_forcing

STORES = ("reservoir_storage", "bank_balance", "stake_balance")
_WITH_A_METRIC = """
import sys, acrefoot
lowest = {"lowest": lambda daily: daily["reservoir_storage"].min("time")}
acrefoot.ensemble(members=int(sys.argv[1]), years=30, workers=2, metrics=lowest, out=sys.argv[2])
"""


def measure_members() -> None:
    for members in (100, 1000):
        with tempfile.TemporaryDirectory() as folder:
            size = "--members", str(members), "--years", "30", "--workers", "2"
            seconds, _, peak = metered("ensemble", *size, "--out", folder)
        print(f"{members:,} members of 30 years on two threads: {seconds:.0f} s, {peak:.0f} MB", flush=True)


def low_days(daily):
    storage = daily["reservoir_storage"]
    return (storage < 0.5 * storage.max("time")).sum("time")


def processor_seconds(system: str, members: int, **options) -> float:
    began = time.process_time()
    acrefoot.ensemble(system, members=members, years=30, workers=1, **options)
    return time.process_time() - began


def measure_metrics() -> None:
    """Pairs are run in turn, so that the machine's other work falls on both alike."""
    for system, members in (("california", 10), ("valley", 20)):
        processor_seconds(system, 1, metrics={"low_days": low_days})  # for the imports
        pairs = [
            [processor_seconds(system, members, metrics=own) for own in (None, {"low_days": low_days})]
            for _ in range(5)
        ]
        ratios = [own / plain for plain, own in pairs]
        spread = f"{np.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        print(f"{system}, {members} members of 30 years: a metric takes {spread} times as long", flush=True)
    for members in (10, 100):
        with tempfile.TemporaryDirectory() as folder:
            peak = metered_python("-c", _WITH_A_METRIC, str(members), folder).megabytes
        print(f"california, {members} members with a metric on two threads: {peak:.0f} MB", flush=True)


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
    measures = {"members": measure_members, "metrics": measure_metrics, "endurance": measure_endurance}
    for name in sys.argv[1:] or measures:
        measures[name]()
