"""A synthetic basin of any width, to measure how time grows with districts and reaches."""

import shutil
from pathlib import Path

from acrefoot.inputs.coefficients import COEFFICIENTS_FILE
from acrefoot.studies.calibration.scenario import inline

VALLEY = Path(__file__).parents[1] / "examples" / "valley"
BANKS, ON_A_BRANCH = 4, 10


def write_wide_basin(folder: Path, count: int) -> Path:
    """The example's river and demand, split among `count` districts that each belong to a bank."""
    names = [f"d{n}" for n in range(count)]
    banks = {
        f"bank{b}": {
            "basin": {"recharge": 1, "volume": 0.1},
            "wells": 0.8,
            "members": {name: {"share": 1 / len(names[b::BANKS])} for name in names[b::BANKS]},
        }
        for b in range(BANKS)
    }
    main = {bank: {"reach": 18} for bank in banks}
    canals = {"main": {"reservoirs": ["lake"], "nodes": main}}
    for first in range(0, count, ON_A_BRANCH):
        main[f"branch{first}"] = {"reach": 14 * (1 - first / count), "turnout": 18}
        reaches = {name: {"reach": 14 * ON_A_BRANCH / count} for name in names[first : first + ON_A_BRANCH]}
        canals[f"branch{first}"] = {"nodes": {"main": {}} | reaches}
    lake = {"capacity": 260, "initial_storage": 120, "inflow": "river", "flood_curve": 230}
    district = {"crops": {"almond": 15000 / count}, "recovery_trigger": 0.9, "banking_rate": 0.005}
    holders = dict.fromkeys(names, 200 / count)
    system = {
        "name": "wide",
        "units": {"volume": "Mm3", "flow": "m3/s", "area": "ha", "depth": "mm"},
        "series": {"river": {"kind": "runoff", "snow": "snowpack"}, "snowpack": {"kind": "snow"}},
        "reservoirs": {"lake": lake},
        "contracts": {"project": {"reservoir": "lake", "holders": holders, "exchangeable": True}},
        "land": {
            "water_use": {"almond": {"default": [20, 30, 60, 100, 150, 190, 200, 175, 130, 80, 30, 20]}}
        },
        "districts": dict.fromkeys(names, district),
        "banks": banks,
        "canals": canals,
    }
    folder.mkdir()
    (folder / "system.toml").write_text("\n".join(f"{key} = {inline(part)}" for key, part in system.items()))
    shutil.copy(VALLEY / COEFFICIENTS_FILE, folder)
    return folder
