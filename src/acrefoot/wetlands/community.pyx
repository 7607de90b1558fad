"""What a community eats, earns and spends."""

import numpy as np

from ..numerics cimport fraction
from .wetland import ROWS as BELOW

cdef double row[64]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = BELOW | {
    "plantings": np.asarray(<Planting[:1]> <void*> row).dtype,
    "communities": np.asarray(<Community[:1]> <void*> row).dtype,
    "planting_state": np.asarray(<PlantingState[:1]> <void*> row).dtype,
    "produce_state": np.asarray(<Produce[:1]> <void*> row).dtype,
    "community_state": np.asarray(<CommunityState[:1]> <void*> row).dtype,
    "community_flow_state": np.asarray(<CommunityFlows[:1]> <void*> row).dtype,
    "community_year_state": np.asarray(<YearState[:1]> <void*> row).dtype,
}


cdef class Communities(Wetlands):
    pass


cdef void start_community(Communities v, Int c) noexcept nogil:
    people, own = &v.communities[c], &v.community_state[c]
    own.population, own.food, own.cash = people.first_population, people.first_food, people.first_cash
    own.cutters = people.first_cutters * own.population / people.household
    own.farmers = v.wetland_state[people.wetland].cultivated / people.plot


cdef void provide(Communities v, Int c, double months) noexcept nogil:
    """Food is bought only when the store is empty. What a month earns can be spent in the next."""
    people, own, flows = &v.communities[c], &v.community_state[c], &v.community_flow_state[c]
    produce, heads = &v.produce_state[people.wetland], months * own.population
    costs, basics = produce.costs + months * people.fee, heads * people.basic_spending

    flows.need, flows.harvest = heads * people.food_need, produce.staples
    from_store = min(flows.need, own.food + flows.harvest)
    flows.lacking = lacking = flows.need - from_store
    for_food = own.cash - costs - people.priority * basics
    flows.bought = lacking * fraction(for_food, lacking * people.food_price) if people.food_price else lacking
    flows.eaten = from_store + flows.bought
    own.food = own.food + flows.harvest - from_store

    earned = produce.sales + produce.natural_income + months * people.tourism
    flows.basic_needs = basics + flows.bought * people.food_price
    flows.spending = min(costs + flows.basic_needs, own.cash)
    flows.shortfall = costs + flows.basic_needs - flows.spending
    flows.receipts = earned + heads * people.incomes
    flows.income, flows.resource_income = flows.receipts - costs, earned - costs
    own.cash = own.cash - flows.spending + flows.receipts


cdef void take_stock(Communities v, Int c, double months) noexcept nogil:
    """Bring the year's indicators and the population up to date."""
    people, own = &v.communities[c], &v.community_state[c]
    flows, year = &v.community_flow_state[c], &v.community_year_state[c]
    if year.need == 0:
        own.household_income = 0
    year.need += flows.need
    year.harvest += flows.harvest
    year.eaten += flows.eaten
    year.resource_income += flows.resource_income
    year.basic_needs += flows.basic_needs
    own.food_security = fraction(year.eaten, year.need)
    own.food_sufficiency = year.harvest / year.need if year.need else 0
    own.cash_sufficiency = year.resource_income / year.basic_needs if year.basic_needs else 0
    own.household_income += flows.income * people.household / own.population
    own.population *= (1 + people.growth) ** months
