# What holds or carries water. Fields marked "schedule" or "series" are row numbers in those tables.

from ..hydrology.tables cimport HydrologyTables
from ..numerics cimport Int

cdef enum:
    LAG_SLOTS = 32              # more than the days of the longest lag

cpdef enum NodeKind:
    GAUGE_NODE, RESERVOIR_NODE, DELTA_NODE, OUTFALL_NODE

cpdef enum Metered:
    EXPORT, REACH, PRIVATE_WELLS, BANK_WELLS

cpdef enum Works:  # whose capacity may follow a schedule
    CANAL, OUTLET, POOL, RIVER_DIVERSION, SPREADING_BASIN, BANK_RECOVERY, DISTRICT_WELLS, TURBINE, GENERATOR


cdef struct Node:               # upstream first; the last two are the delta and the outfall
    Int kind
    Int row                     # of the reservoirs, or else of the gauges
    Int below                   # node
    double kept                 # share of the flow from upstream that arrives
    Int is_drawn_on             # by a reservoir or an intake, here or below, before the day's water is used

cdef struct NodeState:
    double waiting              # sent to it today, and arriving tomorrow; negative if it is owed

cdef struct Reservoir:
    double capacity
    double dead_pool
    double max_release          # to the river, under control
    Int inflow                  # series
    Int evaporation             # series
    Int evaporation_when_full   # schedule
    Int diversion               # schedule
    Int node
    Int point                   # where it joins the canal network
    Int inlet                   # link by which canals fill it, if any do

cdef struct Curve:              # the level-area-volume curve of each reservoir
    Int count                   # of points; zero if the lake has no curve
    double storages[32]
    double elevations[32]
    double areas[32]

cdef struct Lake:               # the surface of each reservoir
    double full_pool            # storage at which it loses `evaporation_when_full`
    double bank_share           # of each change in storage
    Int depths[2]               # schedules of evaporation and of rain, as a volume a day on a unit of area
    Int series[2]               # which add to them
    double scales[2]            # from the units of those series

cdef struct ReservoirState:
    double storage
    double inflow
    double evaporation
    double diverted             # by users who are not modelled
    double delivered            # into canals
    double to_river
    double release              # those three together
    double rain                 # on the lake; `evaporation` is net of it
    double into_banks           # and it includes this
    double settled              # storage with which the banks are in balance
    double elevation            # tonight; NaN without a curve
    double area
    Int is_awaited              # whether a dated change has yet to add it
    double exchange             # part of its inflow that is from drains
    double arrived              # part that is from nodes upstream
    double filled               # part that is from canals

cdef struct Gauge:              # the last two rows are the delta and the outside world
    Int node
    Int next_gauge              # unless a reservoir is next
    Int gains                   # series
    double diversion_capacity
    Int diversions              # series of those that the gains are net of, if they are to be added back
    Int usual_share             # schedule: the part of the usual ones that a record of gains is net of
    double usual[12]
    double channel_capacity     # most that reaches the gauge; the rest leaves the river
    double lag                  # days
    double travel_days          # Muskingum's K and X
    double inflow_weight

cdef struct GaugeState:
    double gain                 # in the reach, if all of its diverters who are not modelled find water
    double added_back           # the part of that which is real diversions
    double exchange             # gained from aquifers and drains
    double shortfall            # what they did not find
    double flow
    double loss                 # of the flow from upstream
    double diverted             # into canals
    double local                # the part of that under local rights; until it is taken, as planned
    double in_transit           # the next two together
    double stored               # by Muskingum's rule
    double lagged[32]           # to arrive on each coming day, round a ring
    double initial              # in transit when the run began; zero after its first day
    double required             # by its standards

cdef struct Delta:
    Int mouth                   # gauge that stands for its inflow
    Int gauge                   # on the river by the pumps
    Int gains                   # series
    Int has_salinity
    double salt_constant        # km, for outflow in volume a day
    double salt_persistence
    double salt_slope
    double least_outflow        # in the salt equation
    Int band_count
    double band_below[8]        # reverse flow = river x gauge flow + constant - exports x pumping
    double band_river[8]
    double band_constant[8]
    double band_exports[8]

cdef struct DeltaState:
    double inflow
    double use                  # net, with the small diversions
    double outflow
    double x2                   # km
    double reverse_flow

cdef struct Pump:
    Int storage                 # reservoir that it fills
    Int diversion               # series that its project also supplies
    Int capacity                # schedule
    Int gauge_bonus             # schedule
    double most_capacity

cdef struct PumpState:
    double pumped
    double stored               # in its project's reservoir, whichever pumps lifted it
    double tunnelled            # part of what it pumped that came by its tunnel
    double carriage             # outflow that its transfers add to the requirement
    double forgone              # for want of room to store it

cdef struct Link:               # anything with a capacity: a reach in one direction, a turnout, an intake
    Int start                   # points of the network
    Int end
    Int opposite                # link that is closed for the day once this one is used
    double capacity

cdef struct Headworks:          # where a canal leaves a river
    Int link
    Int node

cdef struct LinkState:
    double room                 # capacity still free today
    double flow

cdef struct Reach:
    Int forward                 # links
    Int reverse
    double added                # forward capacity that only partners may use

cdef struct ReachState:
    double flow                 # negative in reverse
    double capacity             # in today's direction
    double added                # partners' capacity still free today
    double common               # everyone's, while the two are open together

cdef struct Enlargement:        # a canal with partners' capacity
    Int head                    # link
    Int first_reach
    Int end_reach

cdef struct Basin:
    double recharge             # infiltration when rested
    double volume
    double rebound              # share of lost infiltration regained in an idle month
    double decline[12]          # multiplier after each successive month of use
    double sustained[13]        # mean multiplier over that many further months, from rest
    Int intake                  # link

cdef struct BasinState:
    double ponded
    double space                # for today's intake
    double received
    double infiltrated
    double clogging             # share of infiltration lost
    Int busy                    # whether this month counts as one of use
    Int months_used
    Int months_idle

cdef struct Powerhouse:
    Int reservoir_count
    Int reservoirs[8]           # that are one lake
    Int gauge                   # whose flow it passes in their place, if it is run-of-river
    Int bypasses[2]             # schedules, the larger of which it leaves in the river there
    double river                # 1 if it passes what goes to the river, and otherwise 0
    double canals               # the same, for what goes into canals
    double turbine_limit
    double rating               # GWh a day
    Int target                  # schedule, in the same unit
    double head                 # at full pool
    double full_pool            # storage
    double lake_depth
    double tailwater            # level from which the lake's curve gives the head; NaN if it does not
    double output               # GWh for each unit of volume and of head
    Int plant                   # pumping plant, if it is pumped storage; the rest is for that alone
    Int point_count
    double storages[8]
    double generation[8]        # GWh for each unit of volume, at those storages
    double pumping[8]

cdef struct Capacity:           # one that follows a schedule
    Int works
    Int row
    Int schedule
    double scale

cdef struct EnergyState:        # one for each powerhouse, and one for each pumping plant
    double energy               # GWh today

cdef struct Meter:              # one of the flows that a pumping plant lifts
    Int plant
    Int kind
    Int row                     # pump, link, user or bank
    double intensity            # GWh for each unit of volume
    Int aquifer                 # whose head sets the lift, if any does
    double per_lift             # GWh for each unit of volume and of that lift


cdef class InfrastructureTables(HydrologyTables):
    cdef public Node[::1] nodes
    cdef public Reservoir[::1] reservoirs
    cdef public Curve[::1] curves
    cdef public Lake[::1] lakes
    cdef public Gauge[::1] gauges
    cdef public Delta[::1] delta
    cdef public Pump[::1] pumps
    cdef public Link[::1] links
    cdef public Headworks[::1] headworks
    cdef public Reach[::1] reaches
    cdef public Enlargement[::1] enlargements
    cdef public Basin[::1] basins
    cdef public Powerhouse[::1] powerhouses
    cdef public Meter[::1] meters
    cdef public Capacity[::1] capacities

    cdef public NodeState[::1] node_state
    cdef public ReservoirState[::1] reservoir_state
    cdef public GaugeState[::1] gauge_state
    cdef public DeltaState[::1] delta_state
    cdef public PumpState[::1] pump_state
    cdef public LinkState[::1] link_state
    cdef public ReachState[::1] reach_state
    cdef public BasinState[::1] basin_state
    cdef public EnergyState[::1] powerhouse_state
    cdef public EnergyState[::1] pumping_plant_state
