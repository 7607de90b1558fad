"""The tables of validation.md for California's hydropower, each as headings and rows."""

from pathlib import Path

import pandas as pd

import acrefoot

Table = tuple[list[str], list[list[str]]]
GROUPS = ("hydropower",)


def hydropower(scores: dict[str, pd.DataFrame]) -> Table:
    rows = []
    for name, row in scores["Replay"].query("group == 'hydropower'").iterrows():
        means = [table.loc[name] for table in scores.values()]
        label = str(name).removesuffix("_generation").replace("_", " ").title()
        rows.append([label, f"{row['observed_mean']:,.0f}", *map(_mean, means)])
    return ["GWh a year", "Metered", *scores], rows


def _mean(row: pd.Series) -> str:
    bias = row["bias_percent"]
    return f"{row['observed_mean'] * (1 + bias / 100):,.0f} ({round(bias):+d}%)"


def northern_tables(observed: Path) -> dict[str, Table]:
    runs = {
        name: acrefoot.run(scenario="historical", forcing=observed / "forcing.csv", records=records)
        for name, records in (("Replay", observed.parent / "records"), ("Blind", None))
    }
    scores = {name: acrefoot.validate(run, observed) for name, run in runs.items()}
    return {"hydropower": hydropower(scores)}
