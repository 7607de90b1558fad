# The tables of wetlands, after WETSYS (Morardet et al. 2012). Flows are those of a month, on its last day.

from ..numerics cimport Int
from .strip cimport Strip, StripState


cdef struct Wetland:
    Int first_strip             # the natural one, and those of the scheme come last
    Int end_strip
    double area
    double first_cultivated
    double scheme_area
    double upslope              # share of the scheme that drains into it
    double per_depth            # volume of a unit of length over a unit of area
    Int series[4]               # rain, reference evapotranspiration, upland rain and river flow
    Int gauge                   # in whose reach it lies, in place of that last series; or NONE
    double factors[4]           # that make lengths and volumes of them, under its climate
    double runoff[12]           # share of the rain on farmland
    double upland_share
    double base
    double stage[8]             # polynomial of the daily flow, for a height above the base
    double highest_flow
    Int is_dry[12]
    # Wild plants.
    double first_biomass
    double most_biomass
    double growth               # a month
    # The scheme's works.
    double intake[12]           # a day
    double running[12]
    double head_loss
    double canal_seepage
    double field_loss[2]        # share that percolates, by canal and by drip
    double tailwater[2]
    double pumps                # a day

cdef struct WetlandFlows:       # volumes
    double rain
    double upland_inflow
    double irrigation           # that stays in the fields
    double leakage              # from canals and fields to the scheme's groundwater
    double evapotranspiration
    double runoff
    double hillslope_inflow     # to the wetland proper, from the uplands and the scheme
    double seepage              # from the wetland proper to the river
    double scheme_seepage       # from the scheme to the river
    double river_inflow
    double diversion
    double returned
    double river_outflow
    double dry_season_flow
    double exchange             # given to its gauge's reach today; negative if taken

cdef struct WetlandState:
    double natural              # areas
    double cultivated
    double fallow
    double storage              # in all of its strips
    double biomass              # on a unit of natural area
    double natural_worth        # of a unit of area, in the water year so far
    double cultivated_worth
    double days                 # of this month so far
    double totals[4]            # of its series on those days
    double in_transit           # net gain of past months that has yet to reach its gauge; negative if owed

cdef struct Weather:            # means for a day of the month
    double rain
    double reference
    double upland_rain
    double river


cdef class Wetlands:
    cdef public Wetland[::1] wetlands
    cdef public Strip[::1] strips

    cdef public WetlandState[::1] wetland_state
    cdef public WetlandFlows[::1] wetland_flow_state
    cdef public StripState[::1] strip_state


cdef void start_wetland(Wetlands v, Int w) noexcept nogil
cdef void lay_out_strips(Wetlands v, Int w) noexcept nogil
cdef void flow_through(Wetlands v, Int w, Int month, Weather* weather) noexcept nogil
cdef void grow_plants(Wetlands v, Int w, double months) noexcept nogil
