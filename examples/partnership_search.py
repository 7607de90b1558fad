"""Who should pay to repair the Friant-Kern Canal? A search over partners and shares, with pymoo.

It makes about 120 runs of 15 synthetic years, which is enough to show the method and too few to
settle the question. Install pymoo first: `pip install pymoo`.
"""

from typing import Any

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import acrefoot

CANDIDATES = ["TUL", "EXE", "LND", "LWT", "SAU", "PIX", "DLE", "KRT", "SSJ", "SFW", "NKN", "ARV"]
#: Each aim, and the sign that makes less of it better.
AIMS = {"partners' gain, TAF": -1, "others' gain, TAF": -1, "highest cost, $/AF": 1}
DEAREST = 10_000  # stands for the cost of a partner that gains nothing


def shares(genes: np.ndarray) -> dict[str, float]:
    """A candidate joins if its gene is above a half, and the keenest always does."""
    sizes = np.where(genes >= min(0.5, genes.max()), np.maximum(genes - 0.4, 0.01), 0)
    return dict(zip(CANDIDATES, sizes / sizes.sum(), strict=True))


class Partnerships(Problem):
    def __init__(self, **size: int) -> None:
        super().__init__(n_var=len(CANDIDATES), n_obj=len(AIMS), xl=0, xu=1)
        self.size, self.base = size, acrefoot.ensemble(**size)

    def _evaluate(self, population: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        samples = [{"canals.FKC.partners": shares(genes)} for genes in population]
        repaired = acrefoot.ensemble(scenarios="friant-kern-repair", samples=samples, **self.size)
        tables = [acrefoot.compare(self.base, repaired.sel(sample=n)) for n in range(len(samples))]
        out["F"] = np.array([aims(table) for table in tables]) * list(AIMS.values())


def aims(table: pd.DataFrame) -> list[float]:
    gains = table["change"][["all partners", "all others"]]
    return [*gains, min(table["unit_cost"][CANDIDATES].max(), DEAREST)]


def search(population: int = 12, generations: int = 5, members: int = 2, years: int = 15) -> pd.DataFrame:
    """The partnerships that no other beats in every aim."""
    found = minimize(
        Partnerships(members=members, years=years), NSGA2(population), ("n_gen", generations), seed=1
    )
    front = pd.DataFrame(found.F * list(AIMS.values()), columns=list(AIMS)).round(1)
    front["shares"] = [" ".join(f"{u} {s:.0%}" for u, s in shares(genes).items() if s) for genes in found.X]
    return front.sort_values("highest cost, $/AF")


if __name__ == "__main__":
    print(search().to_string(index=False))
