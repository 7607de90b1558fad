"""A wetland so plain that its answers can be worked out by hand. One metre on it is one Mm3."""

import copy
import json

import pandas as pd

import acrefoot

SOIL = {"saturation": 0.5, "field_capacity": 0.3, "wilting_point": 0.1, "conductivity": 60}
LAND = {"soil": "loam", "surface": 10, "water_table": 2, "conductivity": 0, "distance": 100}
PARTS = {
    "name": "marsh",
    "units": {"volume": "Mm3", "flow": "Mm3/day", "area": "ha", "depth": "mm"},
    "series": {name: {"kind": "reading", "unit": "mm"} for name in ("rain", "sun", "hills")} | {"river": {}},
    "soils": {"loam": SOIL},
    "methods": {"leaky": {"percolation": 0.25, "tailwater": 0.25}},
    "crops": {
        "reed": {"sown": 1, "stages": [1] * 12},
        "grain": {"sown": 11, "stages": [1, 1], "harvest": 4, "price": 100, "yield_response": 1.25},
        "bean": {"sown": 3, "stages": [1], "harvest": 1, "price": 500, "cost": 30},
    },
    "wetlands": {
        "fen": {
            **{"area": 100, "rain": "rain", "reference_et": "sun", "upland_rain": "hills", "river": "river"},
            **{"base": 0, "stage": [1]},
            "natural": LAND | {"vegetation": "reed"},
            "cultivated": LAND | {"area": 0},
        }
    },
}
PEOPLE = {"wetland": "fen", "population": 100, "staples": ["grain"], "food_need": 0.1}


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {inline(own)}" for key, own in value.items()) + "}"
    return json.dumps(value)


def write(folder, months=12, people=None, **weather):
    """Weather is by the month from October 2000, as one number or a list."""
    parts = copy.deepcopy(PARTS) | ({} if people is None else {"communities": {"folk": PEOPLE | people}})
    lines = [f"{key} = {inline(value)}" for key, value in (parts | {"forcing": "weather.csv"}).items()]
    (folder / "system.toml").write_text("\n".join(lines))
    table = pd.DataFrame({"month": pd.period_range("2000-10", periods=months, freq="M")})
    table.assign(**{"rain": 0, "sun": 0, "hills": 0, "river": 0} | weather).to_csv(
        folder / "weather.csv", index=False
    )
    return folder


def simulate(folder, fen=None, settings=None, scenario="present", **options):
    """The last day of each month, with `fen` laid over the wetland."""
    settings = {f"wetlands.fen.{key}": value for key, value in (fen or {}).items()} | (settings or {})
    run = acrefoot.run(write(folder, **options), scenario, settings=settings)
    run = run.isel({dimension: 0 for dimension in ("wetland", "community") if dimension in run.dims})
    return run.isel(time=run["time"].dt.is_month_end)
