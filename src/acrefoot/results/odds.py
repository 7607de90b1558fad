"""How often an index is in each of its types: the odds of a drought stage, or of a shortage tier."""

from typing import TYPE_CHECKING

import numpy as np

from ..hydrology.water_year import Floats
from ..inputs.schema.indices import CombinedIndex, SeasonalIndex
from ..inputs.schema.system import System
from .cases import Case, yearly

if TYPE_CHECKING:
    import xarray


def leading_indices(system: System) -> list[str]:
    """Those with types that are no mere step towards another's."""
    steps: set[str] = set()
    for index in system.indices.values():
        steps |= {index.rows, index.columns} if isinstance(index, CombinedIndex) else set()
        steps |= set(index.follows.values()) if isinstance(index, SeasonalIndex) else set()
    return [name for name, index in system.indices.items() if index.types and name not in steps]


def odds(case: Case, label: str) -> Floats:
    """The share of the members in each type as each water year ends, [year, type]."""
    positions = yearly(case, "index_type", label)
    return (positions[..., None] == np.arange(len(case.system.indices[label].types))).mean(axis=0)


def closing_odds(system: System, members: "xarray.Dataset") -> dict[str, dict[str, float]]:
    """From one water year of an outlook, the percent chance of each type of each leading index."""
    return {
        name: {
            kind: 100 * float((members["index_type"].sel(index=name) == position).mean())
            for position, kind in enumerate(system.indices[name].types)
        }
        for name in (leading_indices(system) if "index_type" in members else ())
    }
