"""What districts earn and what they owe."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import Amount, Fraction, Part
from .ids import Ids


class ContractCharges(Part):
    """What the holders of a contract pay for the water that they draw."""

    price: Amount = 0.0
    """Of that water, whether it is used or stored. Flood water costs the same."""
    plants: Ids = []
    """Pumping plants whose power they pay for, by the water that each drew in the year."""


class Budget(Part):
    """A district's yearly sums of money, and its reserve fund."""

    assessments: Amount = 0.0
    """Revenue that does not depend on water, such as charges on land."""
    fixed_costs: Amount = 0.0
    """Costs that do not depend on water, such as wages and a contract's fixed charges."""
    debt_service: Amount = 0.0
    """Interest and principal on its debts, other than for works that have a `cost`."""
    initial_reserve: Amount = 0.0
    """Its reserve fund when a run starts."""
    most_reserve: Amount | None = None
    """Largest fund. A surplus beyond it goes back to its customers."""
    plants: Ids = []
    """Pumping plants whose power it pays for, by the water that it captured in the year."""
    owns_wells: bool = False
    """Whether it sells the water from its private wells, and pays their `well_cost` and their power."""

    @model_validator(mode="after")
    def _fund_fits(self) -> Self:
        if self.most_reserve is not None and self.initial_reserve > self.most_reserve:
            raise ValueError("`initial_reserve` cannot be more than `most_reserve`")
        return self


class Finance(Part):
    """Districts' costs, and the loan for new works. Water is priced by the acre-foot or the cubic metre."""

    interest: Fraction = 0.03
    """Yearly rate of the loan on which the `cost` of new works is repaid."""
    years: Annotated[int, Field(ge=1, le=1000)] = 30
    """Its term."""
    power_price: Amount = 0.0
    """Of each MWh that pumping plants take."""
    recharge_cost: Amount = 0.0
    """Of putting water in basins and banks."""
    recovery_cost: Amount = 0.0
    """Of taking it back from banks, apart from their wells' power."""
    contracts: dict[str, ContractCharges] = {}
    """Charges for contract water."""
    districts: dict[str, Budget] = {}
    """Budgets of districts and private users."""

    @property
    def yearly_share(self) -> float:
        """Share of the price that is paid each year."""
        return self.interest / (1 - (1 + self.interest) ** -self.years) if self.interest else 1 / self.years
