"""What the keys of prices, budgets and loans need."""

from .patterns import Patterns
from .setting import SIMULATOR, Need, Place, need


def _has_books(at: Place) -> object:
    return at.system.bookkeepers


def _has_pumps(at: Place) -> object:
    return at.system.pumping_plants or any(own.pumped_storage for own in at.system.powerhouses.values())


def _pays_for_wells(at: Place) -> bool:
    """A private user has the prices of its first host."""
    users = [at.id, *(key for key, own in at.system.private_users.items() if own.hosts[0] == at.id)]
    return any(own.owns_wells for key, own in at.system.finance.districts.items() if key in users)


FINANCE_NEEDS = [
    # A run's results carry them to `acrefoot finances`.
    Need(Patterns("finance.{interest, years}", "{banks, canals}.*.cost"), None, _has_books, ("run",)),
    need(
        "finance.{interest, years}",
        "without a canal or a bank that has a `cost`",
        lambda at: any(own.cost for parts in (at.system.canals, at.system.banks) for own in parts.values()),
    ),
    need(
        "finance.{power_price, recharge_cost, recovery_cost, contracts}",
        "without a district that has a `water_price`, or a budget in `finance.districts`",
        _has_books,
    ),
    need("finance.power_price", "without `pumping_plants`", _has_pumps),
    need("finance.recovery_cost", "without `banks`", lambda at: at.system.banks),
    need(
        "finance.{contracts, districts}.*.plants",
        "without `finance.power_price`",
        lambda at: at.system.finance.power_price,
    ),
    need(
        "districts.*.well_cost",
        "without `farming`, or `owns_wells` in its budget",
        lambda at: at.system.farming or _pays_for_wells(at),
        SIMULATOR,
    ),
]
