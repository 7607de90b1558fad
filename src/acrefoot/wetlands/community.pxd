# The people of wetlands, after WETSYS (Morardet et al. 2012). Flows are those of a month, on its last day.

from ..numerics cimport Int
from .wetland cimport Wetlands


cdef struct Planting:           # one crop of one strip
    Int wetland
    Int strip
    Int harvest_month
    double harvest              # of a unit of area, with no stress
    double response
    double price
    Int is_staple
    double costs[12]            # of a unit of area

cdef struct PlantingState:
    double area                 # sown, less any that has been given up
    double used                 # depths, this season
    double potential
    double last_yield
    double harvest              # this month

cdef struct Produce:            # of a wetland and its scheme
    double staples              # tonnes
    double sales
    double costs
    double cut                  # tonnes of wild plants
    double natural_value        # of all that is taken, whether it is sold or not
    double natural_income
    double cultivated_value     # less costs
    double cultivated_income
    double cleared              # areas
    double regrown

cdef struct Community:          # amounts are for a person in a month
    Int wetland
    double first_population
    double first_food
    double first_cash
    double growth
    double household
    double plot
    double food_need
    double food_price
    double basic_spending
    double priority             # share of that which comes before food
    double incomes
    double tourism              # for all of them
    double fee                  # the same
    Int clearing_month          # or NONE
    double expected_yield
    double plenty
    Int regrowth                # years
    double protected
    Int cutting_month           # or NONE
    double first_cutters        # share of households
    double most_cut
    double attraction
    double usable               # share of all biomass
    double plant_value          # of a tonne
    double plant_income

cdef struct CommunityFlows:
    double need                 # tonnes of food
    double harvest
    double lacking              # from its own store
    double bought
    double eaten
    double receipts
    double spending
    double shortfall            # of spending that was needed
    double income               # receipts, less what the crops cost
    double resource_income      # that part which is not from wages and grants
    double basic_needs          # in cash, with the food that was bought

cdef struct YearState:          # totals of the water year so far
    double need
    double harvest
    double eaten
    double resource_income
    double basic_needs

cdef struct CommunityState:
    double population
    double food
    double cash
    double cutters              # households
    double farmers
    double food_security        # these four are of the water year so far
    double food_sufficiency
    double household_income
    double cash_sufficiency
    double months               # since land was last decided on
    double needed               # in those
    double grown
    double lacked
    double fallow[30]           # by years since it was left


cdef class Communities(Wetlands):
    cdef public Planting[::1] plantings
    cdef public Community[::1] communities

    cdef public PlantingState[::1] planting_state
    cdef public Produce[::1] produce_state
    cdef public CommunityState[::1] community_state
    cdef public CommunityFlows[::1] community_flow_state
    cdef public YearState[::1] community_year_state


cdef void start_community(Communities v, Int c) noexcept nogil
cdef void provide(Communities v, Int c, double months) noexcept nogil
cdef void take_stock(Communities v, Int c, double months) noexcept nogil
