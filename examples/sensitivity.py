"""Which uncertain figures matter most to exports from the Delta? A Morris screening, with SALib.

It makes 140 runs of 15 synthetic years. Install SALib first: `pip install SALib`.
"""

import pandas as pd
from SALib.analyze import morris as analysis
from SALib.sample import morris as sampling

import acrefoot

RANGES = {
    "climate.volume": (0.7, 1.2),
    "climate.variability": (0.8, 1.4),
    "climate.earlier_melt": (0, 45),
    "reservoirs.SHA.carryover_target": (1500, 2800),
    "reservoirs.ORO.carryover_target": (900, 1700),
    "delta.reverse_flow.unrecorded_share": (0.5, 1),
}
PROBLEM = {"num_vars": len(RANGES), "names": list(RANGES), "bounds": list(RANGES.values())}


def study(trajectories: int = 10, members: int = 2, years: int = 15) -> pd.DataFrame:
    points = sampling.sample(PROBLEM, trajectories, seed=1)
    samples = pd.DataFrame(points, columns=list(RANGES))
    summary = acrefoot.ensemble(samples=samples, members=members, years=years, progress=True)
    exports = summary["pump_export"].sum("pump").mean(["scenario", "member", "water_year"])
    effects = analysis.analyze(PROBLEM, points, exports.values, seed=1).to_df()
    return effects.astype(float).sort_values("mu_star", ascending=False)


if __name__ == "__main__":
    print("Effect of each key's whole range on mean exports, in TAF a year:")
    print(study().round())
