"""A two-way loop with PyPSA and HiGHS. The hydrology is synthetic, and the grid and its prices are invented.

Each dam's monthly energy and each day's pumping go out to a year's dispatch. Its prices come back to hold
the state's export pumps back on dear days, and to set the cost of districts' power.
Install PyPSA first: `pip install pypsa`.
"""

import logging

import numpy as np
import pandas as pd
import pypsa

import acrefoot

pypsa.options.api.legacy_string_dtype = False

#: The last of these water years is dispatched, so that a drought has had time to draw the lakes down.
YEARS, SEED = 3, 1
DROUGHT = {"climate.volume": 0.55}
#: These lift water to cities that make up any lack from elsewhere, with power that is not modelled. So
#: they are left off the grid, where they would count the saving in a drought and not its replacement.
OFF_GRID = ["buena_vista", "teerink", "chrisman", "edmonston"]

#: Each day has two snapshots of 12 hours. By day and by night: load against its mean, and the sun's output.
HOURS, LOAD_SHAPE, SUN = 12, [1.15, 0.85], [0.45, 0.0]
#: In MW. The dams are in the north, and the pumps in the valley.
MEAN_LOAD, LINE, SOLAR, DAMS = {"north": 1500, "valley": 3000}, 2200, 1200, 3000
#: Gas plants, each with its bus, its MW and its cost in $/MWh. The last stands for imports.
GAS = [(("valley", "north")[n % 3 == 2], 350, 22 + 2.5 * n + 0.25 * n**2) for n in range(18)]
GAS += [("valley", 10_000, 200)]
#: The state's pumps stand idle on this share of the year's days, which are the dearest.
DEAR_SHARE = 0.15


def simulate(settings: dict[str, float], prices: pd.Series | None = None):
    model = acrefoot.Model(years=YEARS, seed=SEED, settings=settings)
    if prices is not None:
        for day in prices.index[prices > prices.quantile(1 - DEAR_SHARE)]:
            model.step((day.date() - model.date).days)
            model.set("pump_export", {"HRO": 0})
    model.run_to()
    return model.results()


def last_year(run, variable: str) -> pd.DataFrame:
    """MWh a day."""
    days = 1000 * run[variable].to_pandas()
    return days[days.index > days.index[-1] - pd.DateOffset(years=1)]


def exchanged(run) -> dict[str, pd.DataFrame]:
    """What goes out to the grid."""
    pumping = last_year(run, "energy_pumping").drop(columns=OFF_GRID)
    wells = pumping.filter(like="wells")
    hydropower = last_year(run, "energy_generation")
    return {"hydropower": hydropower, "wells": wells, "projects": pumping.drop(columns=wells.columns)}


def grid(days: pd.DatetimeIndex) -> pypsa.Network:
    """Its load peaks in summer, falls at weekends, and has the same weather in every case."""
    network = pypsa.Network()
    network.set_snapshots(pd.date_range(days[0], periods=2 * len(days), freq=f"{HOURS}h"))
    network.snapshot_weightings.loc[:, :] = HOURS
    summer = np.cos(2 * np.pi * (days.day_of_year - 210) / 365)
    load = (
        1 + 0.15 * summer - 0.1 * (days.day_of_week > 4) + np.random.default_rng(0).normal(0, 0.05, len(days))
    )
    network.add("Carrier", "AC")
    for bus, mean in MEAN_LOAD.items():
        network.add("Bus", bus)
        network.add("Load", bus, bus=bus, p_set=mean * np.outer(load, LOAD_SHAPE).ravel())
    network.add("Link", "line", bus0="north", bus1="valley", p_nom=LINE, p_min_pu=-1)
    sun = np.outer(1 + 0.3 * summer, SUN).ravel()
    network.add("Generator", "solar", bus="valley", p_nom=SOLAR, p_max_pu=sun)
    buses, sizes, costs = map(list, zip(*GAS, strict=True))
    network.add(
        "Generator", [f"gas {n}" for n in range(len(GAS))], bus=buses, p_nom=sizes, marginal_cost=costs
    )
    return network


def dispatch(hydropower: pd.DataFrame, wells: pd.DataFrame, projects: pd.DataFrame) -> pd.Series:
    """Each day's mean price in the valley, in $/MWh. Dams may spend a month's energy on any of its days."""
    network = grid(hydropower.index)
    pumping = (wells.sum(axis=1) + projects.sum(axis=1)) / 24
    network.add("Load", "pumping", bus="valley", p_set=np.repeat(pumping.to_numpy(), 2))
    for month, budget in hydropower.sum(axis=1).groupby(hydropower.index.month).sum().items():
        within = (network.snapshots.month == month).astype(float)
        network.add("Generator", f"dams {month}", bus="north", p_nom=DAMS, p_max_pu=within, e_sum_max=budget)
    status, condition = network.optimize(
        solver_name="highs", io_api="direct", log_to_console=False, include_objective_constant=False
    )
    if status != "ok":
        raise RuntimeError(f"the dispatch was not solved: {condition}")
    return network.buses_t.marginal_price["valley"].resample("D").mean()


def paid(energy: pd.Series, prices: pd.Series) -> float:
    """The mean price of a plant's power."""
    return float(np.average(prices, weights=energy))


def study() -> tuple[pd.DataFrame, pd.DataFrame]:
    """What the drought does to prices through each of its effects alone, and what prices do to pumping."""
    dry_run = simulate(DROUGHT)
    usual, dry = exchanged(simulate({})), exchanged(dry_run)
    cases = (
        {"usual year": usual}
        | {f"drought's {key}": usual | {key: dry[key]} for key in dry}
        | {"drought": dry}
    )
    prices = {name: dispatch(**case) for name, case in cases.items()}
    effects = pd.DataFrame(
        {
            name: {f"{key}, GWh": own.sum(axis=None) / 1000 for key, own in case.items()}
            for name, case in cases.items()
        }
    ).T
    effects["price, $/MWh"] = pd.DataFrame(prices).mean()

    shifted_run = simulate(DROUGHT, prices["drought"])
    responses = {}
    for name, run, price in (
        ("ignoring prices", dry_run, prices["drought"]),
        ("following them", shifted_run, dispatch(**exchanged(shifted_run))),
    ):
        loads = exchanged(run)
        mean = paid(loads["projects"].sum(axis=1) + loads["wells"]["bank_wells"], price)
        bills = acrefoot.finances(run, settings={"finance.power_price": mean})["district_power_cost"]
        responses[name] = {
            "state exports, TAF": last_year(run, "pump_export")["HRO"].sum() / 1000,
            "price at Banks, $/MWh": paid(loads["projects"]["banks"], price),
            "districts' power, $ million": float(bills.isel(water_year=-1).sum()) / 1e6,
        }
    return effects, pd.DataFrame(responses).T


if __name__ == "__main__":
    logging.disable(logging.INFO)
    print(
        "An invented grid, and synthetic hydrology.",
        *(own.round(1).to_string() for own in study()),
        sep="\n\n",
    )
