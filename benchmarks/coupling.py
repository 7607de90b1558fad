"""Times a Python agent, and sets energy and outlooks beside the record.

Usage: python coupling.py [DATA], where DATA holds the folders `observed` and `records`.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from speed import YEARS, medians

import acrefoot
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.memo import forget_all
from acrefoot.mesa import BasinModel, District


class Hedger(District):
    def decide_request(self, proposed: float) -> float:
        return proposed if self.supply >= self.remaining else 0.9 * proposed


def timed(agents: dict[str, type] | None) -> float:
    """From reading the system to the last day, with the default variables recorded."""
    forget_all()
    began = time.perf_counter()
    if agents is None:
        acrefoot.Model(years=YEARS).run_to()
    else:
        BasinModel(years=YEARS, agents=agents).run_model()
    return time.perf_counter() - began


def implied_energy(data: Path) -> dict[str, pd.Series]:
    """GWh a day from the observed storage and flows, with the system's own heads and limits."""
    system = load_timeline().system
    files = [data / "observed" / name for name in ("targets.csv", "forcing.csv")]
    seen = pd.concat([pd.read_csv(file, index_col="date") for file in files], axis=1).interpolate()
    per_flow, found = system.units.per_flow, {}
    for name, house in system.powerhouses.items():
        lake, most = house.reservoirs[0], (house.turbine_limit or np.inf) * per_flow
        if points := house.pumped_storage:
            storage = seen["SL_storage"] / 1000
            change = storage.diff().rolling(7, center=True, min_periods=1).mean()  # its daily readings jump
            found[f"{name} pumping"] = (
                change.clip(0) * np.interp(storage, points.storage, points.pumping) / 1e3
            )
            energy = (-change).clip(0, most) * np.interp(storage, points.storage, points.generation) / 1e3
        elif house.outlet == "both":
            full = (seen[f"{lake}_storage"] / 1000 / system.reservoirs[lake].capacity).clip(0, 1)
            head = house.head - (house.lake_depth or house.head) * (1 - full ** (1 / 3))
            energy = (seen[f"{lake}_otf"] * per_flow).clip(0, most) * head * house.efficiency * 1.024e-3
        else:
            continue
        found[name] = energy.clip(upper=0.024 * house.rating)
    for name, flow in {"banks": seen["HRO_pump"] * per_flow, "jones": seen["TRP_pump"] * per_flow}.items():
        found[f"{name} pumping"] = flow * system.pumping_plants[name].intensity / 1e3
    records = pd.read_csv(data / "records" / "urban_pumpout_daily.csv", index_col="date").query(
        "pumpout == 'SOC'"
    )
    south = records["pumping_af_per_day"].reindex(seen.index) / 1000
    found["edmonston pumping"] = south * system.pumping_plants["edmonston"].intensity / 1e3
    return found


def compare_energy(data: Path, replay: dict) -> None:
    run, implied, houses = acrefoot.run(**replay), implied_energy(data), load_timeline().system.powerhouses
    simulated = (
        run["energy_generation"].to_pandas().join(run["energy_pumping"].to_pandas().add_suffix(" pumping"))
    )
    print("| GWh a year | Simulated | From observed flows | At its rating all year |\n|---|--:|--:|--:|")
    for name, mean in (365.25 * simulated.mean()).items():
        observed = f"{365.25 * implied[name].mean():,.0f}" if name in implied else ""
        rated = f"{8.766 * houses[name].rating:,.0f}" if name in houses else ""
        print(f"| {name} | {mean:,.0f} | {observed} | {rated} |")


def check_outlooks(replay: dict, members: int = 19) -> None:
    """A year that is like the members lies between the 2nd and 18th of 19 four times in five."""
    model, inside = acrefoot.Model(**replay, variables=[]), []
    for year in range(1997, 2017):
        outlooks = []
        for day in ("01-31", "03-31"):
            model.run_to(f"{year}-{day}")
            outlooks.append(model.outlook(members, seed=year).isel(water_year=0))
        model.run_to(f"{year}-09-30")
        for month, outlook in zip(("January", "March"), outlooks, strict=True):
            for name in ("contract_allocation", "reservoir_storage"):
                ranked, outcome = np.sort(outlook[name].values, axis=0), model.get(name).to_numpy()
                is_open = ranked[-2] - ranked[1] > 1e-6  # and not stuck at a limit
                is_inside = (ranked[1] <= outcome) & (outcome <= ranked[-2])
                inside += [(month, name, own) for own in is_inside[is_open]]
    shares = pd.DataFrame(inside, columns=["from the end of", "variable", "in the 80% band"])
    print(shares.groupby(["from the end of", "variable"]).mean().round(2))


if __name__ == "__main__":
    plain, one = medians(lambda: timed(None), lambda: timed({"WSL": Hedger}))
    print(f"{YEARS} years: {plain:.2f} s compiled, {one:.2f} s with one Python district, x{one / plain:.2f}")
    for folder in map(Path, sys.argv[1:]):
        options = {"forcing": folder / "observed" / "forcing.csv", "records": folder / "records"}
        compare_energy(folder, {"scenario": "historical", **options})
        check_outlooks({"scenario": "historical", **options})
