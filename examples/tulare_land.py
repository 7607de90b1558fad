"""Works out California's tulare_land.toml from the Department of Water Resources' land use.

Usage: python tulare_land.py VALLEY > tulare_land.toml, where VALLEY holds district_land_use_annual.csv,
c2vsim_subregion_budget_annual.csv and c2vsim_subregion_subbasins.csv.
"""

import sys
from pathlib import Path

import pandas as pd

from acrefoot.inputs.loading import load_timeline

HEADING = """\
# Acres of crops, and TAF a year for towns, where the districts' own figures in land_use.toml do not cover the
# Tulare Basin. Written by examples/tulare_land.py from means of water years 2006-2015 in the Department of
# Water Resources' land use for its C2VSim model, as summed by district at UC Davis.
#
# Districts on the Kings River have their surveyed crops. Each subbasin is assumed to crop the same share of
# its farm land as Kern does, and what its districts leave of that has only wells. So have its other towns.
# Where there is no survey, the mix of crops is assumed to be that of Kings County Water District.
format_version = 1
"""
YEARS = "2006 <= water_year <= 2015"
#: The system's crop for each group that it names otherwise.
CROPS = {
    **dict.fromkeys(("sugar_beet", "dry_bean", "other_field"), "field_misc"),
    "cucurbit": "melon",
    "onion_garlic": "onion",
    "other_truck": "vegetable_small",
    "almond_pistachio": "almond",
    "other_deciduous": "deciduous_misc",
    "vine": "grape",
}
#: Crops with less than this share of an area are counted with the rest.
SMALLEST_SHARE = 0.03
KINGS_COUNTY = ["Kings County WD"]
SURVEYED = {
    "FRS": ["Fresno ID"],
    "CNS": ["Consolidated ID"],
    "ALT": ["Alta ID"],
    "KCW": KINGS_COUNTY,
    "KRWA": [
        *("Coelho Family Trust", "James ID", "Kings River WD", "Laguna ID", "Liberty WD"),
        *("Murphy Slough Assoc", "Riverdale ID", "Stinson ID", "Tranquility ID"),
    ],
}
#: Crops that stay listed, in this order, since each is the id of a field in stored results.
LISTED = {
    "FRS": "alfalfa almond citrus corn deciduous_misc field_misc grain grape grass idle pasture peach",
    "CNS": "alfalfa almond citrus corn deciduous_misc field_misc grain grape grass idle pasture peach",
    "ALT": "alfalfa almond citrus corn deciduous_misc field_misc grain grape grass idle pasture peach",
    "KRWA": "alfalfa citrus deciduous_misc field_misc grape",
    "KWD": "alfalfa cotton deciduous_misc field_misc grain idle safflower tomato",
}
#: Acres that would use the 100 TAF a year which CALFEWS gives the other Tule River users.
OTHER_TULE_ACRES = 30_000
#: Each aquifer's subbasins, who has the rest of its crops and of its towns, and whose mix those crops have.
SUBBASINS = {
    "kern": (["Kern County", "White Wolf"], "KERN_WELLS", "KERN_WELLS", "Kern", ["Groundwater Only"]),
    "kings": (
        ["Kings", "Delta-Mendota"],
        "KINGS_WELLS",
        "KINGS_WELLS",
        "Kings",
        ["Groundwater Only", "Raisin City ID", "Mid-Valley WD"],
    ),
    "kaweah": (["Kaweah"], "KWD", "KAWEAH_WELLS", "Kings", KINGS_COUNTY),
    "tule": (["Tule"], "TULE_WELLS", "TULE_WELLS", "Kings", KINGS_COUNTY),
    "tulare_lake": (["Tulare Lake"], "LAKE_WELLS", "LAKE_WELLS", "Kings", KINGS_COUNTY),
}


def surveyed_crops(valley: Path) -> pd.DataFrame:
    """Acres of each of the system's crops, by basin and district."""
    table = pd.read_csv(valley / "district_land_use_annual.csv").query(YEARS)
    means = table.groupby(["basin", "district"]).mean().loc[:, "grain_acres":]
    groups = means.columns.str.removesuffix("_acres")
    return means.T.groupby([CROPS.get(group, group) for group in groups]).sum().T


def subbasin_totals(valley: Path) -> pd.DataFrame:
    """Acres of farm land and TAF a year of urban use, each spread evenly over its subregion."""
    budget = pd.read_csv(valley / "c2vsim_subregion_budget_annual.csv").query(f"{YEARS} and subregion >= 14")
    means = budget.groupby("subregion").mean()
    towns = (means["urban_pumping_af"] + means["urban_surface_delivery_af"]) / 1000
    totals = pd.DataFrame({"farms": means["ag_area_acres"], "towns": towns})
    overlaps = pd.read_csv(valley / "c2vsim_subregion_subbasins.csv").query("subregion >= 14")
    shares = overlaps.pivot(index="subbasin", columns="subregion", values="share_of_subregion").fillna(0)
    return shares @ totals


def spread(district: str, acres: float, mix: pd.Series) -> dict[str, int]:
    listed = LISTED.get(district, "").split()
    main = mix[(mix >= SMALLEST_SHARE * mix.sum()) | mix.index.isin(listed)]
    areas = {str(crop): int(round(acres * area / main.sum(), -2)) for crop, area in main.items()}
    return dict.fromkeys(listed, 0) | areas


def cropped(crops: dict) -> float:
    usual = {name: area["default"] if isinstance(area, dict) else area for name, area in crops.items()}
    return sum(area for name, area in usual.items() if name != "idle")


def land_file(valley: Path) -> str:
    system = load_timeline(scenarios=["groundwater"]).system
    survey, totals = surveyed_crops(valley), subbasin_totals(valley)
    mixes = {name: survey.loc["Kings"].loc[parts].sum() for name, parts in SURVEYED.items()}
    crops = {name: spread(name, mix.sum(), mix) for name, mix in mixes.items()}
    crops["OTL"], towns = spread("OTL", OTHER_TULE_ACRES, mixes["KCW"]), {}
    share = survey.loc["Kern"].sum().sum() / totals.loc[SUBBASINS["kern"][0], "farms"].sum()

    for aquifer, (subbasins, farms, town, basin, like) in SUBBASINS.items():
        whole = totals.loc[subbasins].sum()
        over = {name: own for name, own in system.districts.items() if name in system.aquifers[aquifer].under}
        listed = sum(cropped(crops.get(name, own.crops)) for name, own in over.items() if name != farms)
        crops[farms] = spread(farms, share * whole["farms"] - listed, survey.loc[basin].loc[like].sum())
        towns[town] = whole["towns"] - sum(own.municipal for name, own in over.items() if name != town)

    lines = [HEADING, "[districts]"]
    lines += [f"{name}.municipal = {use:.0f}" for name, use in towns.items() if use >= 1]
    for name, areas in crops.items():
        lines += [f"\n[districts.{name}.crops]", *(f"{crop} = {area}" for crop, area in areas.items())]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(land_file(Path(sys.argv[1])), end="")
