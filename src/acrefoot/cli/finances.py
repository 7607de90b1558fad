"""`acrefoot finances`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from typer import Argument, Option

from ..results.figures import amount, fixed
from ..results.finances import RISK
from ..results.naming import titled
from ..results.units import display_units
from ..studies import finances as study
from .options import AsJson, Settings, settings_of
from .printing import say, show_table

if TYPE_CHECKING:
    import pandas
    import xarray

_MONEY = "revenue", "costs", "debt_service"


def finances(
    results: Annotated[Path, Argument(metavar="RUN_OR_ENSEMBLE", help="A results file, or a folder.")],
    district: Annotated[
        str | None, Option("--id", metavar="ID", help="Show one district's years, by its id or name.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Give districts' revenue, costs, debt coverage and reserves, and the odds that they cannot pay."""
    found = study.finances(results, id=district, settings=settings_of(settings))
    ids = found["district"].values.tolist()
    titles = dict(zip(ids, map(titled, found["district_name"].values, ids), strict=True))
    district = None if district is None else ids[0]
    cases = {"": found}
    if "scenario" in found.dims:
        cases = {str(name): found.sel(scenario=name) for name in found["scenario"].values}
    tables = {name: _table(own, district) for name, own in cases.items()}
    currency = display_units(found["district_revenue"])
    if as_json:
        rows = {
            key: json.loads(own.to_json(orient="index", double_precision=15)) for key, own in tables.items()
        }
        shown = {"scenarios": rows} if "scenario" in found.dims else {"rows": rows[""]}
        print(json.dumps({"currency": currency, **shown}, indent=2))
        return
    say(f"{'Each year of ' + titles[district] if district else 'Yearly means'}, in {currency}")
    for name, table in tables.items():
        headings = *(key.replace("_", " ") for key in _MONEY), "coverage", "lowest", "reserve", "cannot pay"
        lines = [(titles.get(label, str(label)), *_cells(row)) for label, row in table.iterrows()]
        show_table((name, *headings), lines)
    say("\nCoverage is revenue less costs, over debt service. The last column is a share of the years.")


def _table(found: "xarray.Dataset", district: str | None) -> "pandas.DataFrame":
    """Means by district, or by year for one. Runs that failed are left out."""
    import pandas as pd

    along = "district" if district is None else "water_year"
    found = found.drop_vars(RISK) if district is None else found.drop_vars(RISK).sel(district=district)
    columns = {}
    for name, values in found.items():
        rows = values.transpose(..., along).values.reshape(-1, found.sizes[along])
        own, key = pd.DataFrame(rows, columns=found[along].values), str(name).removeprefix("district_")
        columns[key] = own.mean()
        if key == "debt_coverage":
            columns["lowest_debt_coverage"] = own.min()
        elif key == "deficit":
            columns["default_risk"] = np.sign(own).mean()
    return pd.DataFrame(columns).dropna(how="all")


def _cells(row: "pandas.Series[float]") -> list[str]:
    coverage = (fixed(row[key], 2) for key in ("debt_coverage", "lowest_debt_coverage"))
    return [
        *(amount(row[key]) for key in _MONEY),
        *coverage,
        amount(row["reserve"]),
        f"{row['default_risk']:.1%}",
    ]
