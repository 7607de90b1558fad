"""California's forecasts and stand-ins, in years that they were not fitted to. See hydrology.py."""

from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from generator import TABLES, read, water_years

import acrefoot
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.fitting.natural_gains import refit_gains
from acrefoot.studies.fitting.running import record_to_fit
from acrefoot.studies.fitting.system import fit_coefficients
from acrefoot.studies.system import with_coefficients

#: Each drought lies wholly in one.
BLOCKS = [range(first, first + 5) for first in (1997, 2002, 2007, 2012)]
DROUGHT_YEARS, DRAWS = [2008, 2009, 2014, 2015], 6
MONTHS = ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep"]
FED = [name for name, dam in load_timeline().system.reservoirs.items() if dam.inflow]
TAF_A_CFS_DAY = 86400 / 43560 / 1000


def yearly(daily: pd.DataFrame) -> pd.DataFrame:
    return daily.groupby(water_years(daily)).sum()


class HeldOut:
    """California, fitted again without each block of years."""

    def __init__(self, data: Path, blocks: list[range] = BLOCKS) -> None:
        self.data, self.blocks, self.forcing = data, blocks, data / TABLES[0]

    @cached_property
    def systems(self) -> list[acrefoot.System]:
        timeline, systems = load_timeline(fitted=False), []
        record = record_to_fit(timeline, [self.data / table for table in TABLES])
        demand = {key: fit for key, fit in load_timeline().coefficients.fits.items() if "demand." in key}
        for block in self.blocks:
            fitted = fit_coefficients(timeline.system, record, leave_out=block)
            refit_gains(fitted, timeline, record, block)
            fitted.fits.update(demand)
            systems.append(with_coefficients("california", fitted))
        return systems

    def exports(self, draws: int = DRAWS) -> pd.DataFrame:
        """Each year's, in TAF under present rules, from the real forcing and from each draw of the months."""
        monthly, parts = read(self.data / "long" / "fnf_monthly.csv")["1996-10":].rename_axis("month"), []
        for system, block in zip(self.systems, self.blocks, strict=True):
            end = f"{block[-1]}-09-30"
            forcings = {"real": self.forcing}
            forcings |= {seed: acrefoot.expand(monthly, system, end=end, seed=seed) for seed in range(draws)}
            runs = {
                name: acrefoot.run(system, forcing=forcing, end=end, variables="pump_export")
                for name, forcing in forcings.items()
            }
            daily = pd.DataFrame(
                {name: run["pump_export"].sum("pump").to_series() for name, run in runs.items()}
            )
            parts.append(yearly(daily).loc[list(block)])
        return pd.concat(parts)

    @cached_property
    def issued(self) -> pd.DataFrame:
        """By day: each reservoir's inflow and its forecast for the rest of the year, and the indices."""
        parts = []
        for system, block in zip(self.systems, self.blocks, strict=True):
            wanted = ["reservoir_forecast", "reservoir_inflow", "index_value"]
            run = acrefoot.run(system, forcing=self.forcing, variables=wanted)
            table = pd.concat({name: run[name].to_pandas() for name in wanted}, axis=1)
            parts.append(table[water_years(table).isin(block)])
        return pd.concat(parts)


def export_table(exports: pd.DataFrame) -> pd.DataFrame:
    rows = exports.loc[exports.index.isin(DROUGHT_YEARS)].rename(str)
    rows.loc[f"{exports.index[0]}-{exports.index[-1]}"] = exports.mean()
    real, draws = rows["real"], rows.drop(columns="real")
    columns = {"Real forcing, TAF": real, "Mean of the draws, TAF": draws.mean(axis=1)}
    columns |= {"Difference, %": 100 * (draws.mean(axis=1) / real - 1)}
    columns |= {"Lowest draw, TAF": draws.min(axis=1), "Highest draw, TAF": draws.max(axis=1)}
    return pd.DataFrame(columns).rename_axis("Exports")


def forecast_table(issued: pd.DataFrame) -> pd.DataFrame:
    """NSE of the inflow still to come, as forecast on the first of each month. The years' mean scores 0."""
    inflow = issued["reservoir_inflow"][FED]
    years = inflow.groupby(water_years(inflow))
    found, skill = years.transform("sum") - years.cumsum(), {}
    for number, month in enumerate(MONTHS):
        days = (inflow.index.day == 1) & (inflow.index.month == (number + 9) % 12 + 1)
        errors = issued["reservoir_forecast"][inflow.columns][days] - found[days]
        skill[month] = 1 - (errors**2).mean() / found[days].var(ddof=0)
    table = pd.DataFrame(skill)
    return pd.DataFrame({"Median reservoir": table.median(), "Worst": table.min()}).T.rename_axis("NSE")


def index_table(issued: pd.DataFrame, data: Path) -> pd.DataFrame:
    """Root mean square error against the official index, on the dates of the state's forecasts."""
    state = read(data / "allocations" / "sacramento_index_forecasts.csv")
    state = state[state.index.month.isin([2, 3, 4, 5]) & state.index.isin(issued.index)]
    official = pd.read_csv(data / "long" / "water_year_indices.csv", index_col="water_year")["sac_index"]
    forecasts = {
        "acrefoot, cross-validated": issued["index_value", "sacramento"][state.index] / 1000,
        "Department of Water Resources": state["sacramento_index_median_maf"],
    }
    errors = pd.DataFrame(forecasts).sub(official[state["water_year"]].to_numpy(), axis=0)
    table = np.sqrt((errors**2).groupby(errors.index.strftime("%b"), sort=False).mean()).T
    table.loc["Ratio"] = table.iloc[0] / table.iloc[1]
    return table.rename_axis("Error, million acre-feet")


def dayflow_table(data: Path, draws: int = 10) -> pd.DataFrame:
    """In TAF, for each of 1976-1996, under present rules. Two years before them fill the reservoirs."""
    monthly = read(data / "long" / "fnf_monthly.csv").combine_first(read(data / TABLES[3]))
    monthly, names, runs = (
        monthly["1973-10":"1996-09"].rename_axis("month"),
        ["delta_inflow", "delta_use"],
        [],
    )
    for seed in range(draws):
        run = acrefoot.run(forcing=acrefoot.expand(monthly, seed=seed), variables=names)
        runs.append(yearly(run[names].to_dataframe()[names]).loc[1976:])
    ours, real = sum(runs) / draws, yearly(read(data / "long" / "delta_wy1976_1996.csv.gz")) * TAF_A_CFS_DAY
    columns = {
        "Inflow": ours["delta_inflow"],
        "Dayflow's inflow": real["delta_inflow"],
        "Use": ours["delta_use"],
        "Dayflow's use": real["CCC_pump"] + real["BRK_pump"] - real["delta_depletions"],
    }
    table = pd.DataFrame(columns).rename(str)
    table.loc["Mean"] = table.mean()
    return table.rename_axis("Delta, TAF")
