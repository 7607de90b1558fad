"""Works out the Jucar's crops from tables 2, A1 and A2 of Kahil et al. (2015), and prints them as TOML.

The paper gives each crop's yield against its area, but areas, water and revenue only as a district's sums.
They are shared out here, on the assumptions below.
"""

import numpy as np
import pandas as pd

UPPER, LOWER = ["NEM", "CEM", "SEM"], ["CJT", "ESC", "ARJ", "RB"]
BASELINE = pd.DataFrame(
    {
        "cereals": [2.9, 27.3, 11.1, 0.5, 0, 3.1, 8.6],  # thousands of hectares
        "vegetables": [0.5, 10.5, 3.5, 0.7, 0, 0.6, 0.2],
        "trees": [3.4, 8.1, 2.6, 18.0, 3.4, 11.6, 6.4],
        "flood": [1.8, 4.0, 4.3, 23.9, 38.7, 50.8, 69.1],  # percent of the area
        "sprinkler": [42.6, 59.5, 64.6, 0.1, 0, 0.5, 0.1],
        "drip": [55.6, 36.4, 31.1, 76.0, 61.3, 48.7, 30.9],
        "water": [16.3, 185.9, 58.4, 112.5, 18.8, 104.5, 193.6],  # Mm3
        "revenue": [11.1, 96.8, 32.5, 94.4, 16.8, 66.8, 49.2],  # millions of euros
        "water_value": [0.10, 0.11, 0.09, 0.08, 0.03, 0.03, 0.01],  # euros a cubic metre
    },
    UPPER + LOWER,
)
#: Districts, their best yields in tonnes a hectare, and the fall in each for 1,000 ha.
YIELDS = {
    ("wheat", "sprinkler"): (UPPER, [4.85, 4.77, 4.85], [0.74, 0.06, 0.19]),
    ("barley", "sprinkler"): (UPPER, [5.25, 5.22, 5.25], [0.77, 0.06, 0.17]),
    ("corn", "sprinkler"): (UPPER, [11.45, 11.41, 11.45], [4.64, 0.20, 0.55]),
    ("fodder", "sprinkler"): (UPPER, [21.87, 22.59, 21.88], [7.15, 0.69, 1.75]),
    ("garlic", "drip"): (UPPER, [8.68, 8.66, 8.68], [22.13, 1.00, 3.27]),
    ("onion", "drip"): (UPPER, [92.64, 92.37, 92.60], [162.69, 7.82, 25.72]),
    ("pulses", "flood"): (UPPER, [4.48, 4.70, 4.21], [5.59, 0.23, 0.67]),
    ("pulses", "drip"): (UPPER, [5.17, 5.48, 4.89], [20.33, 0.63, 1.72]),
    ("grapes", "drip"): (UPPER, [10.27, 10.19, 10.27], [0.81, 0.34, 1.93]),
    ("nuts", "drip"): (UPPER, [2.41, 2.40, 2.42], [3.84, 0.46, 0.30]),
    ("rice", "flood"): (["CJT", "ARJ", "RB"], [7.86] * 3, [4.52, 0.57, 0.20]),
    ("cereals", "flood"): (["CJT", "ARJ", "RB"], [11.48] * 3, [17.80, 12.49, 14.38]),
    # The first fall is garbled in the scan, and is an assumption.
    ("cereals", "sprinkler"): (["CJT", "ARJ", "RB"], [12.45, 11.66, 11.53], [100, 21.04, 133.87]),
    ("vegetables", "flood"): (["CJT", "ARJ", "RB"], [51.55] * 3, [61.37, 104.34, 272.18]),
    ("vegetables", "drip"): (["CJT", "ARJ", "RB"], [54.10, 52.31, 51.92], [31.66, 27.68, 70.05]),
    ("citrus", "flood"): (LOWER, [26.37] * 4, [1.41, 3.19, 0.94, 2.26]),
    ("citrus", "drip"): (LOWER, [26.95, 26.54, 26.56, 26.46], [0.40, 2.21, 0.80, 0.99]),
    ("fruit", "flood"): (LOWER, [13.61] * 4, [3.74, 240.91, 21.39, 62.32]),
    ("fruit", "drip"): (LOWER, [14.00, 13.70, 13.71, 13.66], [1.77, 27.43, 2.44, 15.76]),
}

# Assumptions. Only the ratios of prices (euros a tonne) and of water use (mm) count. La Mancha's
# "other" cereals, vegetables and trees are taken for fodder, pulses and nuts, from their yields.
ASSUMED = pd.DataFrame(
    [
        ("wheat", "cereals", 180, 250),
        ("barley", "cereals", 180, 250),
        ("corn", "cereals", 180, 500),
        ("fodder", "cereals", 120, 500),
        ("cereals", "cereals", 180, 500),
        ("rice", "cereals", 300, 1000),
        ("garlic", "vegetables", 1000, 250),
        ("onion", "vegetables", 150, 500),
        ("pulses", "vegetables", 500, 250),
        ("vegetables", "vegetables", 150, 500),
        ("grapes", "trees", 250, 150),
        ("nuts", "trees", 1000, 150),
        ("citrus", "trees", 250, 500),
        ("fruit", "trees", 500, 500),
    ],
    columns=["crop", "group", "price", "use"],
)
EFFICIENCY = {"flood": 0.6, "sprinkler": 0.75, "drip": 0.9}
MOST_FALL = 1 / 3  # of a crop's best yield


def share_land(crops: pd.DataFrame, sums: pd.Series) -> pd.Series:
    """Areas as even as the sums by group and by method allow, by iterative proportional fitting."""
    total = sums[["cereals", "vegetables", "trees"]].sum()
    wanted = {
        "group": sums[crops["group"]].to_numpy(),
        "method": sums[crops["method"]].to_numpy() * total / 100,
    }
    alike = {key: np.equal.outer(*[crops[key].to_numpy()] * 2) for key in wanted}
    weight, most = np.ones(len(crops)), MOST_FALL * (crops["best"] / crops["fall"]).to_numpy()
    # The sums are rounded, so they disagree a little, and the groups' have the last word.
    for key in ["group", "method"] * 200 + ["group"] * 50:
        weight *= wanted[key] / (alike[key] @ np.minimum(weight, most))
    return pd.Series(np.minimum(weight, most), crops.index)


def complete(crops: pd.DataFrame, sums: pd.Series) -> pd.DataFrame:
    """Prices and water use are scaled to the sums. Costs are such that the last hectare just pays."""
    area = share_land(crops, sums)
    harvest, applied = crops["best"] - crops["fall"] * area, crops["use"] / crops["method"].map(EFFICIENCY)
    price = crops["price"] * 1e3 * sums["revenue"] / (crops["price"] * harvest * area).sum()
    wetter = 100 * sums["water"] / (applied * area).sum()
    cost = price * (harvest - crops["fall"] * area) - 10 * wetter * applied * sums["water_value"]
    return crops.assign(area=1e3 * area, harvest=harvest, price=price, cost=cost, use=wetter * crops["use"])


def as_toml() -> str:
    rows = [(*key, *row) for key, columns in YIELDS.items() for row in zip(*columns, strict=True)]
    table = pd.DataFrame(rows, columns=["crop", "method", "district", "best", "fall"]).merge(ASSUMED)
    crops = pd.concat(complete(table[table["district"] == name], sums) for name, sums in BASELINE.iterrows())
    crops.index = crops["district"] + "_" + crops["crop"] + "_" + crops["method"]
    lines = [
        "# Written by examples/jucar_crops.py, which holds the paper's figures and the assumptions.",
        "# Harvests are in t/ha, prices in euros a tonne, costs in euros a hectare, and water use in mm.",
        "format_version = 1\n\n[methods]",
        *(f"{name}.percolation = {1 - share:.2g}" for name, share in EFFICIENCY.items()),
        "\n[crops]",
    ]
    for name, own in crops.iterrows():
        money = f"harvest = {own.harvest:.4g}, price = {own.price:.1f}, cost = {own.cost:.1f}"
        lasting = ", perennial = true" if own.group == "trees" else ""
        lines.append(f'{name} = {{ method = "{own.method}", {money}{lasting} }}')
    lines += ["\n[land.water_use]", *(f"{name} = {use:.1f}" for name, use in crops["use"].items())]
    for district, areas in crops.groupby("district", sort=False)["area"]:
        lines += [f"\n[districts.{district}.crops]", *(f"{name} = {own:.0f}" for name, own in areas.items())]
    return "\n".join(lines)


if __name__ == "__main__":
    print(as_toml())
