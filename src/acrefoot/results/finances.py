"""Districts' revenue, costs and reserve funds, worked out from a run's yearly totals."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..hydrology.water_year import ONE_DAY, Floats, as_date, first_day
from ..inputs.schema.base import conversion
from ..inputs.schema.finance import Budget
from ..inputs.schema.system import System
from ..inputs.timeline import Timeline

_MEGAWATT_HOURS = 1e3  # in a GWh
#: A deficit below this share of the year's dues is rounding.
_ROUNDING = 1e-9


class Figure(NamedTuple):
    unit: str
    meaning: str
    dimensions: tuple[str, ...] = "water_year", "district"


RISK = "district_default_risk"
#: Each is NaN for a district that keeps no books.
FINANCES = {
    "district_revenue": Figure("{currency}", "Water sold, and assessments"),
    "district_costs": Figure("{currency}", "Fixed costs, water bought, banking, wells and power"),
    "district_power_cost": Figure("{currency}", "The part of its costs that is for power"),
    "district_debt_service": Figure("{currency}", "Payments on its debts and on new works"),
    "district_debt_coverage": Figure("1", "Revenue less costs, over debt service"),
    "district_reserve": Figure("{currency}", "Reserve fund at the end of the year"),
    "district_deficit": Figure("{currency}", "What neither revenue nor the fund could pay"),
    RISK: Figure("1", "Share of years in which it cannot pay", ("district",)),
}
_WATER = tuple(f"district_{name}" for name in ("delivery", "recovery", "recharge", "captured", "pumping"))


def works_payments(system: System) -> dict[str, float]:
    """What each user pays in a year for its shares in new works."""
    works = [(canal.cost, canal.shares) for canal in system.canals.values()]
    works += [(bank.cost, {u: m.share for u, m in bank.members.items()}) for bank in system.banks.values()]
    paid: dict[str, float] = {}
    for cost, shares in works:
        for user, share in shares.items():
            if cost and share:
                yearly = system.finance.yearly_share * cost
                paid[user] = paid.get(user, 0) + yearly * share / sum(shares.values())
    return paid


def days_in_force(timeline: Timeline, water_years: Sequence[int]) -> list[tuple[System, Floats]]:
    """Each system that holds in some successive water years, with its number of days in each."""
    month = timeline.system.first_month
    bounds = np.array([first_day(year, month) for year in range(water_years[0], water_years[-1] + 2)])
    periods = timeline.periods(as_date(bounds[0]), as_date(bounds[-1] - ONE_DAY), check=False)
    edges = np.array([*(day for day, _ in periods), bounds[-1]], "datetime64[D]")
    return [
        (system, np.diff(np.clip(bounds, start, until)).astype(float))
        for (_, system), start, until in zip(periods, edges, edges[1:], strict=False)
    ]


class _Terms:
    """The prices and sums of one period, by user."""

    def __init__(self, system: System, labels: Mapping[str, Sequence[str]]) -> None:
        self.system, self.users = system, list(labels["district"])
        finance, self.scale = system.finance, conversion(system.units.volume, system.units.priced)
        self.plants = list(labels.get("pumping_plant", ())) if finance.power_price else []
        self.keeps_books = np.isin(self.users, system.bookkeepers)
        self.budgets = [finance.districts.get(user, Budget()) for user in self.users]
        self.owns_wells = np.array([own.owns_wells for own in self.budgets])

        homes = {user: own.hosts[0] for user, own in system.private_users.items()}
        prices = [
            system.prices(homes.get(user, user)) if keeps else {}
            for user, keeps in zip(self.users, self.keeps_books, strict=True)
        ]
        self.water_price, self.well_cost = (
            np.array([own.get(key, 0.0) for own in prices]) for key in ("water_price", "well_cost")
        )
        works = works_payments(system)
        self.debt_service = self.sums("debt_service") + np.array([works.get(own, 0) for own in self.users])
        #: For each contract that has charges: the columns of its accounts, and those of their holders.
        self.accounts: dict[str, tuple[list[int], list[int]]] = {key: ([], []) for key in finance.contracts}
        columns = {f"{user}:{key}": (n, key) for n, user in enumerate(self.users) for key in self.accounts}
        for column, label in enumerate(labels.get("account", ())):
            if label in columns:
                holder, contract = columns[label]
                self.accounts[contract][0].append(column)
                self.accounts[contract][1].append(holder)

    def sums(self, key: str) -> Floats:
        return np.array([getattr(own, key) for own in self.budgets], float)

    @property
    def needs(self) -> list[str]:
        has_accounts = any(columns for columns, _ in self.accounts.values())
        return [*_WATER, *["account_delivery"] * has_accounts, *["energy_pumping"] * bool(self.plants)]

    def flows(self, totals: Mapping[str, Floats]) -> Floats:
        """Revenue, costs, the power among them, and debt service, [4, year, user]."""
        finance = self.system.finance
        delivery, recovery, recharge, _, pumping = (totals[name] for name in _WATER)
        drawn = {key: np.zeros_like(delivery) for key in self.accounts}
        for key, (columns, holders) in self.accounts.items():
            if columns:
                drawn[key][:, holders] = totals["account_delivery"][:, columns]
        own_wells, power = self.owns_wells * pumping, self._power(totals, drawn)
        revenue = self.sums("assessments") + self.water_price * (delivery + recovery + own_wells)
        water = finance.recharge_cost * recharge + finance.recovery_cost * recovery
        water += sum(finance.contracts[key].price * volumes for key, volumes in drawn.items())
        costs = self.sums("fixed_costs") + self.scale * water + self.well_cost * own_wells + power
        return self.keeps_books * np.array(np.broadcast_arrays(revenue, costs, power, self.debt_service))

    def _power(self, totals: Mapping[str, Floats], drawn: Mapping[str, Floats]) -> Floats:
        """Each plant's bill is shared by the water that it served. Growers pay for their own wells."""
        system, bills = self.system, np.zeros_like(totals["district_delivery"])
        for column, name in enumerate(self.plants):
            served = np.array([name in own.plants for own in self.budgets]) * totals["district_captured"]
            served += sum(drawn[key] for key, own in system.finance.contracts.items() if name in own.plants)
            wells = np.zeros_like(served)
            if plant := system.pumping_plants.get(name):
                members = {user for bank in plant.bank_wells for user in system.banks[bank].members}
                served += np.array([user in members for user in self.users]) * totals["district_recovery"]
                wells = (
                    np.array([user in plant.private_wells for user in self.users])
                    * totals["district_pumping"]
                )
            whole = (served + wells).sum(axis=1)
            bill = system.finance.power_price * _MEGAWATT_HOURS * totals["energy_pumping"][:, column]
            each = np.divide(bill, whole, out=np.zeros_like(bill), where=whole > 0)
            bills += each[:, None] * (served + self.owns_wells * wells)
        return bills


class Books:
    """The terms on which a system's users keep their books in some successive water years.

    A price or a sum that changes within a year counts by its share of the days.
    """

    def __init__(
        self, timeline: Timeline, labels: Mapping[str, Sequence[str]], water_years: Sequence[int]
    ) -> None:
        periods = days_in_force(timeline, water_years)
        lengths = sum(days for _, days in periods)
        self._periods = [
            (_Terms(system, labels), days / lengths) for system, days in periods if system.bookkeepers
        ]
        #: The variables whose yearly totals it reads. There are none if no one keeps books.
        self.needs = list(dict.fromkeys(name for terms, _ in self._periods for name in terms.needs))

    def figures(self, totals: Mapping[str, Floats]) -> dict[str, Floats]:
        """From totals by [year, part]."""
        if not self._periods:
            return {}
        shape = totals["district_delivery"].shape
        flows, most, is_kept = np.zeros((4, *shape)), np.full(shape, np.inf), np.zeros(shape, bool)
        fund = np.zeros(shape[1])
        for terms, shares in self._periods:
            years = np.flatnonzero(shares)
            own = terms.flows({name: totals[name][years] for name in terms.needs})
            flows[:, years] += shares[years, None] * own
            most[years] = np.nan_to_num(terms.sums("most_reserve"), nan=np.inf)
            fund += (terms.keeps_books & ~is_kept.any(axis=0)) * terms.sums("initial_reserve")
            is_kept[years] |= terms.keeps_books

        revenue, costs, power, debt_service = flows
        reserve, deficit = reserve_fund(revenue - costs - debt_service, fund, most)
        deficit[deficit <= _ROUNDING * (costs + debt_service)] = 0
        coverage = np.divide(
            revenue - costs, debt_service, out=np.full(shape, np.nan), where=debt_service > 0
        )
        yearly = revenue, costs, power, debt_service, coverage, reserve, deficit
        found = *yearly, (deficit > 0).mean(axis=0)
        return {
            name: np.where(is_kept.any(axis=0), values, np.nan)
            for name, values in zip(FINANCES, found, strict=True)
        }


def reserve_fund(surplus: Floats, fund: Floats, most: Floats) -> tuple[Floats, Floats]:
    """The fund after each year's surplus or loss, and what it could not cover, each [year, user].

    A deficit is met from outside, as by a special assessment, and so is not carried into the next year.
    """
    reserve, deficit = np.zeros((2, *surplus.shape))
    for year, gain in enumerate(surplus):
        deficit[year] = np.maximum(-(fund + gain), 0)
        fund = reserve[year] = np.clip(fund + gain, 0, most[year])
    return reserve, deficit
