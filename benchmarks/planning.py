"""Times the bundled plans, gives their yearly means, and sets each beside a run of the same years."""

import json
import time
import warnings

import pandas as pd
import xarray

import acrefoot

CLIMATES = [
    f"{climate}-{policy}" for climate in ("mild", "severe") for policy in ("unsustainable", "sustainable")
]
FLOWS = ["district_delivery", "district_pumping", "aquifer_storage_change"]


def compared(results: xarray.Dataset, outlet: str, years: int) -> dict[str, float]:
    """Yearly means."""
    means = {name: results[name].sum().item() / years for name in FLOWS}
    return means | {
        "outflow": results["gauge_flow"].sel(gauge=outlet).sum().item() / years,
        "area_kha": results["crop_area"].sum("district").mean().item() / 1e3,
    }


def measured(system: str, scenario: str, outlet: str, years: int) -> tuple[dict[str, float], pd.Series]:
    began = time.perf_counter()
    planned = acrefoot.plan(system, scenario)
    seconds, note = time.perf_counter() - began, json.loads(planned.attrs["plan"])
    with warnings.catch_warnings(action="ignore"):  # of the keys that only a plan reads
        run = acrefoot.run(system, scenario, years=years, variables=[*FLOWS, "gauge_flow", "crop_area"])
    both = {"plan": compared(planned, outlet, years), "run": compared(run, outlet, years)}
    means = {key: own for key, own in note.items() if isinstance(own, float) and key != "objective_value"}
    return means | {"seconds": seconds}, pd.DataFrame(both).stack()


if __name__ == "__main__":
    for system, scenarios, outlet, years in (
        ("jucar", ["baseline", *CLIMATES], "cullera", 20),
        ("salt-lake", list("123456789"), "river_1", 1),
    ):
        found = [measured(system, scenario, outlet, years) for scenario in scenarios]
        for columns in zip(*found, strict=True):
            print(pd.DataFrame(dict(zip(scenarios, columns, strict=True))).round(3).to_string(), end="\n\n")
