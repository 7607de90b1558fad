"""Times the bundled plans, and gives their yearly means."""

import json
import time

import pandas as pd

import acrefoot

CLIMATES = [
    f"{climate}-{policy}" for climate in ("mild", "severe") for policy in ("unsustainable", "sustainable")
]


def timed(system: str, scenario: str) -> dict[str, float]:
    began = time.perf_counter()
    found = json.loads(acrefoot.plan(system, scenario).attrs["plan"])
    return {key: own for key, own in found.items() if isinstance(own, float)} | {
        "seconds": time.perf_counter() - began
    }


if __name__ == "__main__":
    for system, scenarios in (("jucar", ["baseline", *CLIMATES]), ("salt-lake", list("123456789"))):
        table = pd.DataFrame({scenario: timed(system, scenario) for scenario in scenarios})
        print(table.drop("objective_value").round(3).to_string(), end="\n\n")
