"""Checks that budgets and charges name parts of the system."""

from .patching import PatchError, need
from .schema.system import System


def check_finance(system: System) -> None:
    finance = system.finance
    plants = [*system.pumping_plants, *(key for key, own in system.powerhouses.items() if own.pumped_storage)]
    for name, charges in finance.contracts.items():
        at = ("finance", "contracts", name)
        need(at, name, system.contracts, "a contract")
        need((*at, "plants"), charges.plants, plants, "a pumping plant")
    for name, budget in finance.districts.items():
        at = ("finance", "districts", name)
        need(at, name, [*system.districts, *system.private_users], "a district or a private user")
        need((*at, "plants"), budget.plants, plants, "a pumping plant")
        if budget.owns_wells and name in system.districts and not system.districts[name].has_wells:
            raise PatchError((*at, "owns_wells"), f"is true, but districts.{name}.has_wells is false")
