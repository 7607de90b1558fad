"""An outside model sets Westlands' acreage each spring from its allocation. The hydrology is synthetic."""

import pandas as pd

import acrefoot

DISTRICT, CONTRACT = "WSL", "cvpdelta"
ANNUALS = ("cotton", "tomato", "grain", "melon", "vegetable_small")
RUN = {"years": 5, "seed": 2, "variables": ["district_pumping"]}


def planted_share(allocation: float) -> float:
    """The outside model, which is invented: wells carry a third of the annual crops in any year."""
    return (1 + 2 * allocation) / 3


def yearly_pumping(results) -> pd.Series:
    return results["district_pumping"].sel(district=DISTRICT).to_pandas().resample("YS-OCT").sum()


model, springs = acrefoot.Model(**RUN), {}
usual = model.get("field_area").filter([f"{DISTRICT}:{crop}" for crop in ANNUALS])
for year in range(model.date.year + 1, model.date.year + 1 + RUN["years"]):
    model.run_to(f"{year}-03-01")
    allocation = model.get("contract_allocation", CONTRACT)
    model.set("field_area", areas := usual * planted_share(allocation))
    springs[year] = {"allocation, %": 100 * allocation, "acres of annuals": areas.sum()}
model.run_to()

table = pd.DataFrame(springs).T
table["pumping, TAF"] = yearly_pumping(model.results()).to_numpy()
table["with fixed acreage"] = yearly_pumping(acrefoot.run(**RUN)).to_numpy()
print(table.round().astype(int).to_string())
