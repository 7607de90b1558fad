"""What districts earn and what they owe."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import Amount, Fraction, Money, Part, Price
from .ids import Ids
from .key_units import Unit


class ContractCharges(Part):
    """What the holders of a contract pay for the water that they draw."""

    price: Price = 0.0
    """Price of water drawn on the contract, whether it is used or stored. Flood water costs the same."""
    plants: Ids = []
    """Pumping plants whose power the holders pay for, in proportion to the water that each drew in
    the year."""


class Budget(Part):
    """A district's yearly budget, and its reserve fund."""

    assessments: Annotated[Amount, Unit.YEARLY_MONEY] = 0.0
    """Revenue that does not depend on water, such as charges on land."""
    fixed_costs: Annotated[Amount, Unit.YEARLY_MONEY] = 0.0
    """Costs that do not depend on water, such as wages and a contract's fixed charges."""
    debt_service: Annotated[Amount, Unit.YEARLY_MONEY] = 0.0
    """Interest and principal on the district's debts, apart from those for works that have a `cost`."""
    initial_reserve: Money = 0.0
    """Balance of the reserve fund when a run starts."""
    most_reserve: Money | None = None
    """Largest balance of the reserve fund. Any surplus beyond it goes back to the customers."""
    plants: Ids = []
    """Pumping plants whose power the district helps to pay for, by its share of the water captured
    in the year."""
    owns_wells: bool = False
    """Whether the district sells the water from its private wells, and pays their `well_cost` and power."""

    @model_validator(mode="after")
    def _fund_fits(self) -> Self:
        if self.most_reserve is not None and self.initial_reserve > self.most_reserve:
            raise ValueError("`initial_reserve` cannot be more than `most_reserve`")
        return self


class Finance(Part):
    """Districts' costs and budgets, and the loan that pays for new works."""

    interest: Annotated[Fraction, Unit.YEARLY_SHARE] = 0.03
    """Interest rate of the loan that repays the `cost` of new works."""
    years: Annotated[int, Field(ge=1, le=1000), Unit.YEARS] = 30
    """Term of the loan that repays the `cost` of new works."""
    power_price: Annotated[Amount, Unit.POWER_PRICE] = 0.0
    """Price of the electricity that pumping plants use."""
    recharge_cost: Price = 0.0
    """Cost of putting water in spreading basins and banks."""
    recovery_cost: Price = 0.0
    """Cost of recovering water from banks, apart from their wells' power."""
    contracts: dict[str, ContractCharges] = {}
    """Charges for contract water."""
    districts: dict[str, Budget] = {}
    """Budgets of districts and private users."""

    @property
    def yearly_share(self) -> float:
        """Share of the price that is paid each year."""
        return self.interest / (1 - (1 + self.interest) ** -self.years) if self.interest else 1 / self.years
