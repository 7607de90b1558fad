"""Measures the tables of proposals.md again, on synthetic hydrology. It takes about two minutes of one core.

Usage: python write_proposals.py
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import acrefoot
from acrefoot.inputs.loading import load_timeline

PAGE = Path(__file__).with_name("reference") / "proposals.md"
MEMBERS, YEARS = 10, 50
#: Years left out at the start of each trace, while a new reservoir first fills.
WARM_UP = 3
VARIABLES = ["district_delivery", "district_recharge", "pump_export", "delta_outflow", "index_value"]
TRIBUTARY_USERS = ["OSJ", "MTI", "MER"]
#: TAF a year below which a district is not named as gaining or losing.
NOTABLE = 2


class Proposal(NamedTuple):
    scenario: str
    measure: str
    #: The least and the greatest published effect, and those in words, overall and in dry years.
    published: tuple[float, float] | None = None
    overall: str = "None"
    dry: str = "None"


PROPOSALS = [
    Proposal("sites", "Deliveries", (200, 441), "+200† to +441", "+350 to +450†"),
    Proposal("delta-tunnel", "Exports", (500, 500), "About +500", "+316†"),
    Proposal("unimpaired-flow", "Tributary diversions", (-288, -288), "-288", "-30% to -38%†"),
    Proposal("shasta-raise", "Deliveries", (51, 51), "+51", "+78†"),
    Proposal("san-luis-raise", "Exports", (43, 43), "+43"),
    Proposal("flood-mar", "Recharge", dry="About 0†"),
    Proposal("sites+delta-tunnel", "Deliveries"),
]


def member_years(scenario: str, seed: int) -> pd.DataFrame:
    """Each water year's measures, what each district got, and the final Sacramento index."""
    run = acrefoot.run(scenario=scenario.split("+"), years=YEARS, seed=seed, variables=VARIABLES)
    delivery, recharge, exports, outflow, indices = (run[name].to_pandas() for name in VARIABLES)
    days = (delivery + recharge).assign(
        **{
            "Deliveries": (delivery + recharge).sum(axis=1),
            "Exports": exports.sum(axis=1),
            "Tributary diversions": delivery[TRIBUTARY_USERS].sum(axis=1),
            "Recharge": recharge.sum(axis=1),
            "Outflow": outflow,
        }
    )
    years = days.resample("YS-OCT").sum().assign(sacramento=indices["sacramento"].resample("YS-OCT").last())
    return years.iloc[WARM_UP:]


def all_years(scenario: str) -> pd.DataFrame:
    return pd.concat({seed: member_years(scenario, seed) for seed in range(MEMBERS)}, names=["member"])


def signed(value: float) -> str:
    return f"{round(value):+,}".replace("+0", "0")


def with_interval(changes: pd.Series) -> str:
    """The mean of the members' means, which are independent, with its 95% interval."""
    means = changes.groupby("member").mean()
    half = stats.t.ppf(0.975, len(means) - 1) * means.sem()
    return f"{signed(means.mean())} ({signed(means.mean() - half)} to {signed(means.mean() + half)})"


def agreement(effect: float, published: tuple[float, float] | None) -> str:
    if not published:
        return ""
    ratios = effect / np.array(published)
    if ratios.max() <= 0:
        return "No, wrong sign"
    return "No, smaller" if ratios.max() < 0.5 else "No, larger" if ratios.min() > 2 else "Yes"


def largest(changes: pd.Series) -> str:
    """The three districts with the most, of gains or of losses."""
    chosen = changes[changes.abs() >= NOTABLE].sort_values(key=abs, ascending=False)
    named = [f"{name} {signed(change)}" for name, change in chosen.head(3).items()]
    rest = [f"{len(chosen) - 3} more {signed(chosen.iloc[3:].sum())}"] if len(chosen) > 3 else []
    return "; ".join(named + rest) or "None"


def table(headings: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [headings, ["---"] * len(headings), *rows])


def tables() -> dict[str, str]:
    system, present = load_timeline().system, all_years("present")
    is_dry = present["sacramento"] < system.indices["sacramento"].model_dump()["bounds"][2]
    named = {**system.districts, **system.private_users}
    names = {
        key: re.sub(r" \(.*|,.*| (Water|Irrigation) .*District.*", "", own.name) for key, own in named.items()
    }
    effects, parties = [], []
    for own in PROPOSALS:
        changes, label = all_years(own.scenario) - present, f"`{own.scenario}`"
        effect = changes[own.measure]
        overall = [with_interval(effect), own.overall, agreement(effect.mean(), own.published)]
        effects.append([label, own.measure, *overall, with_interval(effect[is_dry]), own.dry])
        means = changes.mean()
        users = means.filter(list(names)).rename(names)
        parties.append(
            [label, largest(users[users > 0]), largest(users[users < 0]), signed(means["Outflow"])]
        )
    headings = ["All years", "Published", "Within a factor of two", "Dry years", "Published"]
    return {
        "effects": table(["Scenario", "Measure", *headings], effects),
        "parties": table(["Scenario", "Gain", "Lose", "Delta outflow"], parties),
    }


def main() -> None:
    page = PAGE.read_text(encoding="utf-8")
    for name, text in tables().items():
        if not (found := re.search(rf"(<!-- {name} -->\n\n)(?:\|.*\n)+", page)):
            raise SystemExit(f"{PAGE}: has no table after the mark <!-- {name} -->")
        page = page[: found.end(1)] + text + page[found.end() :]
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
