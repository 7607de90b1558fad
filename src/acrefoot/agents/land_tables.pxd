# The users' land, and the water under it. These tables are empty unless a system switches some of it on.

from ..hydrology.aquifers cimport Aquifers
from ..hydrology.soil cimport Soil, SoilState
from ..numerics cimport Int
from .tables cimport AgentTables


cdef struct LandRules:
    Int has_root_zone
    Int index                   # whose year type chooses use, rain and areas
    double per_depth            # volume of a mm on a unit of area
    double initial_moisture
    Int rain_series             # NONE to use the table
    double rain_scale           # to mm
    double rain[96]             # [year type][month], mm a day
    Int storm_days              # between the days on which that falls
    Int reference_series
    double reference_scale
    double reference[96]
    Int planting_day            # NONE without farmers
    double least_margin         # share of revenue
    double replanting           # share of a perennial's base area, a year
    double per_price            # priced units of water in a unit of volume
    double watch_years          # before a pumping limit begins
    double phase_in_years
    double memory_years
    double carryover_years

cdef struct LandState:
    double rain                 # today, mm
    double reference
    double weather              # reference use, against the table's
    double days                 # simulated of this water year
    double years                # whole ones before it

cdef struct Crop:
    double use[96]              # [year type][month], mm a day
    double ndvi[96]
    double net[96]              # use that rain is not expected to supply, as a volume a day on a unit of area
    double response             # of yield to a lack of water
    double harvest              # on a unit of area
    double revenue
    double cost                 # but for water
    double base_revenue
    double base_cost
    Int is_perennial

cdef struct CropState:          # today's, from those tables
    double use
    double ndvi
    double net

cdef struct Plot:               # one user's area of one crop; its last is its fallow land
    Int crop
    double areas[8]             # by year type
    double base                 # in the base year
    double applied              # for each unit that the crop uses; 0 if it is not irrigated
    double percolation          # shares of that
    double tailwater

cdef struct PlotState:
    double area
    double chosen               # by its farmer, as a share of the base area
    double gain                 # in mean yield as the area falls to nothing, as a share
    double soaking              # today's rain that sinks in, mm
    double need                 # volume to apply today
    double used                 # by the crop this season, mm
    double potential
    double harvest              # on a unit of area

cdef struct Farm:               # one for each user
    Int first_plot
    Int end_plot
    Int aquifer                 # under it
    Int wells                   # aquifer that they draw on
    Int return_count
    Int return_nodes[8]         # that get its drainage
    double return_shares[8]
    Int returns_sinking         # whether they also get what sinks
    double seepage              # shares of its surface water
    double spill
    double reuse                # share of its drainage
    double town_return          # share of its towns' water that percolates
    double wastewater           # and that drains
    double well_capacity
    double lift                 # if it has no aquifer
    double base_supply
    double base_water_price
    double base_well_cost       # with that year's lift
    double water_price          # for a unit of volume
    double well_cost
    double lift_cost

cdef struct FarmState:
    double towns                # today's needs, past the canals' losses
    double crops
    double forgone              # what its fallowed land would need
    double rain                 # today's flows
    double reused
    double unmet
    double town_pumping
    double evapotranspiration
    double consumed             # by its towns
    double percolation
    double rise
    double drainage             # that leaves it
    double sump                 # drainage kept for tomorrow
    double soil_water
    double area                 # under crops
    double fallow
    double relative_yield       # of this water year, as things stand
    double revenue
    double lost_revenue
    double water_cost           # so far
    double profit
    double water_value
    double year_claim           # what it would have pumped for crops this year with no limit
    double mean_claim
    double allowance            # left to pump for crops
    Int is_limited


cdef class LandTables(AgentTables):
    cdef public Aquifers ground
    cdef public LandRules[::1] land_rules
    cdef public Crop[::1] crops
    cdef public Plot[::1] plots
    cdef public Soil[::1] soils             # one for each plot
    cdef public Farm[::1] farms
    cdef public Int[::1] basin_aquifers
    cdef public Int[::1] bank_aquifers

    cdef public LandState[::1] land_state
    cdef public CropState[::1] crop_state
    cdef public PlotState[::1] plot_state
    cdef public SoilState[::1] soil_state
    cdef public FarmState[::1] farm_state

    cdef public double[:, ::1] prospects    # working space: each node's volume by month, and in the year
    cdef public double[:, ::1] river_supplies  # the same for each user


cdef inline Int land_year_type(LandTables w) noexcept nogil:
    return w.index_state[w.land_rules[0].index].year_type if w.land_rules[0].index >= 0 else 0


cdef inline double lift_from(LandTables w, Int a) noexcept nogil:
    return max(w.ground.aquifer_state[a].depth, 0.0) + w.ground.aquifers[a].drawdown


cdef inline double pumping_cost(LandTables w, Int u) noexcept nogil:
    """Of a unit of volume from a user's own wells (eq. 24 of Kahil et al. 2015)."""
    cdef Farm* farm = &w.farms[u]
    return farm.well_cost + farm.lift_cost * (lift_from(w, farm.wells) if farm.wells >= 0 else farm.lift)
