# Those who decide, what they expect, and what they ask for.

from ..institutions.tables cimport InstitutionTables
from ..numerics cimport Int


cdef struct Operator:           # one for each reservoir
    Int minimum_release         # schedule
    Int restoration_release     # schedule
    Int pass_inflow             # schedule
    Int flood_curve             # schedule
    double pool_limit
    double flood_drawdown       # share a day
    Int passes_floods           # rather than store them above the flood curve
    Int drought_reserve         # schedule, if it keeps one
    Int flood_margin            # schedule
    Int carryover_target        # schedule
    double carryover_retained
    double carryover_most
    Int exceedance              # schedule, in standard errors
    Int forecast_trust          # schedule
    Int look_ahead_months
    Int fills_to_capacity       # rather than to the flood curve
    Int spill_exceedance        # schedule, in standard errors
    double early_release
    Int early_season            # schedule
    double least_flood_offer
    double surplus_above        # infinite if it offers ahead of a spill instead
    Int customary_flow          # schedule
    double customary_firm
    double customary_reserve
    double customary_days
    double export_weight
    Int has_canals
    Int first_outlet            # links: the heads of its canals, and then all that they can serve
    Int first_sink
    Int end_sink
    Int feeds_reservoir         # whether its river reaches another
    Int yearly_volume           # schedule
    Int yearly_pattern          # schedule
    Int has_plans               # whether it has a yearly release, a balance or a target for power

cdef struct Balance:            # upstream first, and by reservoir
    Int reservoir
    Int other
    Int below                   # next reservoir down the river, if any
    double kept                 # share of a release that reaches it
    double ratio
    Int days                    # ahead; zero for the end of the water year
    Int most                    # schedules, or none
    Int down_to
    Int up_to
    Int by_elevation            # whether those two are elevations

cdef struct OperatorState:
    double opening_storage      # of the water year
    double target               # for the end of it
    double last_target
    double pool                 # today's top of conservation
    double forecast             # inflow from tomorrow to the end of the year
    double available            # water to the end of the year
    double spill_rate           # steady release that would avert a spill
    double days_to_fill         # infinite if it should not
    double days_to_fill_again   # in the next water year
    double fill_time            # the first of those, up to a year
    double wanted               # contractors' scheduled requests
    double to_bank              # and their banking requests
    double release              # requests: to the river
    double outflow              # out of the lake by any way
    double offer                # to contractors, wanted or not
    Int flooding                # whether any of that is for want of room
    double given_away           # today, as unscheduled water
    Int outflow_limit           # what set the outflow
    Int limit                   # what set the release: as requested, and then as made
    Int limit_at                # gauge whose standard that is
    double arriving             # from upstream, once today's releases there have had time to come
    double ordered              # contract water taken at intakes today
    double transferred          # to other reservoirs
    double spilling             # part of the release that is for want of room, or by habit
    double most_drawn           # by its canals today
    double released             # to the river in this water year, before today
    Int counted_from            # day of it on which that count began
    double yearly               # requests: today's part of the yearly release
    double balanced             # and the release that balances it; zero if none is needed
    Int is_guarding             # whether it has looked at what its drought reserve leaves
    double free_rate            # daily release that this leaves for exports or habit
    double cut                  # share of what intakes ask of it that they may not have
    double ration               # what they may still have today
    double asked                # by them today
    double asked_before         # and yesterday
    double balancing[12]        # what balancing adds to its storage in each month, as a daily mean
    double backing[12]          # part of each month's expected release that is for backed rights
    double filling[12]          # expected from canals in each month, as a daily mean
    double inflow[12]           # expected in each month, as a daily mean
    double losses[12]           # to evaporation and local diversions
    double committed[12]        # to the river's standards
    double draw[12]             # by contractors with a full supply
    double spill[12]

cdef struct Announcer:          # one for each reservoir
    Int date_count              # zero if its allocations are revised daily
    Int dates[25]               # days, of which the first begins the contract year
    Int first_month             # of that year
    Int exceedance              # schedule, in standard errors
    double step
    Int pump                    # that fills the reservoir, if any
    Int has_standby             # whether one of its contracts makes up another's shortfall

cdef struct Exporter:           # one for each pump
    double least_export
    Int utilisation             # schedule
    Int release_season          # schedule
    double firm_share
    double reserve_days
    double pause_days
    Int pause_season            # schedule
    double surplus_capture
    double forecast_share
    Int rule_curve              # schedule, or none
    Int wheeling                # schedule
    Int surplus_needs_excess
    Int transfer_flow           # schedule
    Int transfer_contract
    double carriage_loss
    Int seller_count            # zero if it buys no transfers
    Int sellers[8]              # users

cdef struct ExporterState:
    double support              # share of full exports that stored water can support
    double request              # to pump today
    double target               # pumping that it released stored water for, if any
    Int limit                   # what set that, and then what set the export
    double expected[12]         # exports in each month, as a daily mean
    double idle                 # further pumping that its permits and the standards would have allowed
    double bought               # today, from sellers upstream
    double transferred          # part of that which it pumped

cdef struct User:               # a district, or a private user
    Int index                   # whose year type chooses the demand
    double surface_share
    Int follows                 # contract on whose allocation a further demand depends
    Int first_demand            # rows of the scheduled demands
    Int end_demand
    Int curtailment             # schedule
    Int varies                  # whether any of those three makes its draws change from day to day
    double contracted           # its accounts' volumes together
    Int first_account
    Int end_account
    Int first_stake
    Int end_stake
    Int fields                  # link
    Int first_month             # of the year of its largest contract
    Int plans_months            # whether an intake or an announcement reads its demand month by month
    Int lacks_wells             # whether what canals do not meet goes unmet
    Int must_serve
    Int sells                   # in turnback pools
    Int buys
    double recovery_trigger
    double recovery_reserve
    double recovery_pace
    double recovery_below       # allocation; infinite if it recovers in any year
    double banking_rate
    double banking_trigger
    double flood_uptake
    double substitution
    double demand[96]           # [year type][month], at the turnout
    double later[96]            # the same way: reachable demand of all later months in the year
    double fitted_base[12]
    double fitted_slope[12]

cdef struct ScheduledDemand:
    Int schedule
    double share                # that is this user's, with what its canals lose

cdef struct UserState:
    double demand
    double reachable            # part of it that canals can serve
    double curtailed            # further part that they could, but may not
    double remaining            # reachable demand to the end of its year, today's included
    double supply               # of all its accounts
    double awaited              # further supply that it expects later announcements to bring
    double pending              # scheduled requests not yet answered
    double delivery             # today: surface water used
    double unscheduled          # part of that which was flood water
    double diversion            # part of the delivery that is a river's flow, and not contract water
    double recovery             # banked water used, directly or by exchange
    double pumping              # from private wells
    double unmet                # further need that nothing met
    double recharge             # put in basins and banks
    double shortage             # demand that canals could have served
    double captured             # surface water that it obtained, to use or to store
    double carryover            # not yet delivered, as the day began
    double recharge_capacity    # before a spill would take that carryover; zero if none is at risk
    Int limit                   # what set the delivery
    Int limit_at                # link that was full
    double expected[12]         # reachable demand in each month, if it plans them


cdef class AgentTables(InstitutionTables):
    cdef public Operator[::1] operators
    cdef public Balance[::1] balances
    cdef public Announcer[::1] announcers
    cdef public Exporter[::1] exporters
    cdef public User[::1] users
    cdef public ScheduledDemand[::1] scheduled_demands
    cdef public double[:, :, ::1] usual_draws   # [reservoir, year type, month], by users with set demands
    cdef public Int[::1] outlets
    cdef public double[::1] given_demands       # by another model, for today; NaN where there is none
    cdef public double[::1] given_exports       # the most to pump, in the same way

    cdef public double[:, ::1] ahead            # working space: [node, day to come]
    cdef Int days_ahead                         # of those in use
    cdef public double[:, ::1] expected         # working space: [node, month], and then each one's bypass
    cdef public double[:, ::1] planned          # the same: [node, view]
    cdef public double[:, ::1] flows

    cdef public OperatorState[::1] operator_state
    cdef public ExporterState[::1] exporter_state
    cdef public UserState[::1] user_state
