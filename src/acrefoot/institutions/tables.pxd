# Who is owed what: flow standards, contracts, accounts, bank stakes, and the queue for the canals.

from ..infrastructure.tables cimport InfrastructureTables, LinkState, ReachState
from ..numerics cimport Int

cpdef enum Purpose:
    SCHEDULED                   # contract water for crops and towns
    IRRIGATION_RUN              # a customary release, for whatever demand is left
    FLOOD                       # unscheduled water
    BANKING                     # contract water for basins and banks
    RECOVERY                    # banked water for its owner
    EXCHANGE                    # banked water for another, who pays with contract water
    TRANSFER                    # from one reservoir to another
    RIGHT                       # river water, under rights
    BACKING                     # stored water, for a right that the river has failed
    ORDER                       # contract water, by way of the river

cpdef enum Sink:
    FIELDS, BASIN, IN_LIEU, STORAGE

# What set a release, an export or a delivery. engine/limits.py puts each in words.
cpdef enum Limit:
    NOTHING_ASKED, MINIMUM_RELEASE, RESTORATION_RELEASE, PASS_INFLOW, GAUGE_STANDARD, FLOOD_CURVE
    EARLY_RELEASE, CUSTOMARY_RELEASE, CANAL_ORDERS, FLOOD_OFFER, EXPORTS, OUTLETS, DEAD_POOL, SPILLWAY
    MINIMUM_OUTFLOW, SALINITY, EXPORT_RATIO, REVERSE_FLOW, SPRING_LIMIT, PUMP_CAPACITY, STORAGE_FULL
    STORED_WATER, LEAST_EXPORT, EXPORT_SHARE
    DEMAND, NO_CONTRACT, SUPPLY_USED, KEPT_FOR_CARRYOVER, RATIONING, NOT_IN_STORAGE, CANAL_CAPACITY
    CANAL_REVERSED, OUT_OF_REACH, NO_CANAL
    OWN_RULE, INTAKE_ORDERS, RIVER_FLOW, RIGHT_USED
    YEARLY_RELEASE, BALANCING, POWER_TARGET, CURTAILMENT
    RULE_CURVE
    EXPORT_CAP, DROUGHT_RESERVE


cdef struct Standard:           # two for each gauge, and for the delta: its base flow, then its pulse
    Int minimum_flow            # schedule
    double most_supplied
    Int supplier_count
    Int suppliers[8]            # reservoirs
    double shares[8]
    Int step_count
    double steps[8]
    Int steps_up                # schedule
    Int soonest                 # days from a release to the first of it at the gauge, and to the last
    Int latest
    Int natural_share           # schedule; zero if it asks for no share of natural flow
    Int natural_flow            # series
    Int natural_days            # in the mean of that

cdef struct DeltaRules:
    Int minimum_outflow         # schedule
    Int outflow_margin          # schedule
    Int export_ratio            # schedule
    Int salt_target             # schedule, km
    Int salt_approach           # schedule
    Int salt_standard           # schedule, km; zero where there is none
    Int most_salt_outflow       # schedule
    Int station_count           # of the salt line, by rising outflow
    double station_positions[8]
    double station_outflows[8]
    Int station_days[8]         # schedules
    Int station_seasons[8]      # schedules
    double station_triggers[8]  # km; infinite if it applies in any month
    Int station_carries[8]      # whether spare days count towards the next month
    Int reverse_season          # schedule
    Int reverse_limit           # schedule
    double unrecorded_share     # of that limit, left by fish actions
    double least_exports        # that it always allows
    Int spring_season           # schedule
    Int spring_count
    double spring_flows[8]      # at the gauge
    double spring_exports[8]
    Int spring_is_shared        # whether it is on combined exports
    Int spring_binds[8]         # and otherwise whether each project keeps its share of it
    double most_forgone         # by each of those in a year
    double spring_lifted_above  # outflow that frees them
    Int cap_season              # schedules
    Int cap_exports
    Int cap_lifted_above

cdef struct DeltaRulesState:
    double required_outflow
    Int outflow_limit           # the standard that requires it
    Int export_limit            # the tightest of those on combined exports
    double recorded_limit       # on reverse flow; NaN without records, -inf without an action
    double days_asked[8]        # at each station in this month
    double days_met[8]          # before today
    double days_carried[8]      # from last month
    Int is_untriggered[8]       # in this month
    double own_limits[8]        # each project's own limit today; infinite if it has none
    double forgone[8]           # under those, in this water year
    double combined_limit       # on exports, as last worked out
    double expected_outflow[12]  # required in each month

cdef struct Party:              # a project, as party to the sharing of the delta
    Int reservoir_count
    Int reservoirs[8]
    Int reaches[8]              # gauge below each, whose losses are the project's own deliveries
    double kept[8]              # share of each one's release that reaches the delta
    Int basin_share             # schedule
    double surplus_share
    double limit_share
    Int tunnel_capacity         # schedule; zero if it has no tunnel
    Int tunnel_gauge
    double most_exports         # by its pumps and its tunnel together
    Int bypass_count            # of rules
    Int bypass_seasons[8]       # schedules
    Int bypass_points[8]        # how many each rule's curve has
    double bypass_flows[64]     # [rule][point], at the gauge
    double bypass_takes[64]

cdef struct Contract:
    Int reservoir
    Int next_peer               # ring of the contracts on that reservoir
    double size
    Int rank
    Int river_right
    Int most_allocation         # schedule
    double autumn_cap
    Int first_month             # of its year
    Int autumn_until            # day of that year
    Int firm_from               # the same
    Int makes_up                # contract, if any
    Int tier_count              # points that give its allocation from that of its rank
    double tier_allocations[8]
    double tier_shares[8]
    Int carryover_tier_count    # and the share of its limit on carryover from its allocation
    double carryover_tier_allocations[8]
    double carryover_tier_shares[8]
    Int turnback_on             # day
    Int pace                    # schedule

cdef struct ContractState:
    double allocation           # share of its size
    double proposed             # what the built-in rule made it
    double last_allocation      # on the last day of last year
    double expected             # what its holders take the year's last allocation to be
    double level                # the allocation of its rank, before tiers and caps
    double unseen               # share of its year's deliveries that were made before the run began
    double trial                # allocation that its manager is weighing
    double pattern[12]          # share of its holders' remaining demand in each month
    double imported             # today: transfers that crossed the delta for them
    double pace                 # today's
    double size                 # at the dam: with what its full volume would lose in the river
    double offered              # to the turnback pool
    double sought               # from it

cdef struct PoolState:          # the accounts on one reservoir, added up
    double drawn_down           # this year's deliveries less carryover
    double lost                 # in the river, on the way to that
    double carryover            # not yet delivered
    double owned                # supply that is its holders' own water
    double common               # supply still to come from this year's yield
    double late                 # the same, of contracts with last call

cdef struct Account:            # one user's part of one contract
    Int user
    Int contract
    Int reservoir
    Int reaches_fields          # by a canal or a swap; otherwise it can only be banked or traded
    double volume               # at full allocation
    double carryover_limit
    Int river_right             # these are its contract's
    Int last_call
    double kept_share
    double set_aside            # storage
    Int on_standby              # whether it only makes up what another contract lacks

cdef struct AccountState:
    double carryover            # negative for a debt
    double traded               # net, this year
    double delivered            # this year
    double supply               # left to deliver this year
    double deliverable          # part of that which is in the reservoir now
    double recovered            # part that was bought with banked water
    double scheduled            # requests: for crops and towns
    double banking              # for recharge
    double turnback             # to sell, or if negative to buy
    double drawn                # today: charged to the account
    double taken                # that, with flood water
    double bought               # net
    double forfeited
    double request              # all that its holder could still use this year, at the last announcement

cdef struct Bank:
    double wells
    Int point                   # where its wells join the network
    Int first_member            # stake
    Int host                    # user
    Int in_lieu                 # link to the host's fields
    double in_lieu_share
    double repay_share

cdef struct BankState:
    double balance
    double in_lieu_space        # today
    double requested
    double pumped
    double repaid               # by the host, this year

cdef struct Stake:              # one user's part of one bank, or its own basins
    Int user
    Int bank                    # NONE for its own basins, which earn no balance
    Int basin
    Int next_member             # stake
    double share
    double reliance             # share of the wells that it counts on
    double limit
    double credit               # share of its deposits that its balance gains
    Int account                 # in which it takes exchanged water
    Int host_account            # from which a host repays it

cdef struct StakeState:
    double balance
    double request              # to recover, still unmet today
    double spread               # today: put in basins
    double in_lieu              # put on the host's fields
    double pumped
    double repaid               # from the host's contract
    double bought               # net balance from other members
    Int is_awaited              # whether a dated change has yet to make it a member

cdef struct Swap:
    Int gives                   # accounts: the district's, of the contract that it gives
    Int takes
    Int partner_gains           # the partner's
    Int partner_loses

cdef struct SwapState:
    double volume               # today

cdef struct Sale:
    Int seller                  # stakes
    Int buyer
    Int seller_account
    Int buyer_account

cdef struct Route:              # one class of claims on one source, with the ways that lead to them
    Int purpose
    Int source                  # reservoir or bank, unless it is an intake
    Int owned_only              # whether claims are limited to capacity that is owned
    Int outsiders               # whether the claimants hold no contract on the source
    Int contract                # paid in, for an exchange
    Int is_enlarged             # whether it passes a reach that partners have enlarged
    Int peers                   # scheduled routes, from this one on, that share canals and have no order
    Int points                  # its source, then its forks, joins and calls, numbered from upstream
    Int first_edge
    Int end_edge
    Int first_call
    Int end_call
    Int end_of_group            # the route after the last that offers the same water from its source

cdef struct Edge:               # links in series. The preferred way into each point is first, then the others
    Int start                   # points
    Int end
    Int next_way                # edge into the same point, to try when this one is closed
    Int top                     # its first link and its last, which may be the same
    Int bottom
    Int is_simple               # whether it has no others, and runs one way
    Int first_link              # in `edge_links`, from upstream
    Int end_link
    Int has_bypass              # whether any point below it has another way in
    Int is_two_way              # whether any of them has an opposite

cdef struct Call:               # a place where a claim can be made; those of one user are adjacent
    Int user                    # or else the reservoir that is filled
    Int reservoir
    Int right
    Int point
    Int sink
    Int account                 # the first, if it has several on the source
    Int accounts
    Int end_of_user             # the call after its user's last
    Int stake
    double portion              # of the stake's remaining limit, which two calls may share

cdef struct Right:
    Int flow                    # schedule, if it has a limit
    double volume               # in a water year
    Int bypass                  # schedule; zero if it has none of its own
    Int needs_excess            # in the delta

cdef struct RightState:
    double diverted             # today
    double this_year            # before today
    Int limit                   # what set today's diversion
    Int limit_at                # link whose capacity that is
    double noted                # what it had diverted when that was noted
    double planned              # for today, if it is local
    double allowed              # today, by its bypass flow and the delta's excess

cdef struct LocalRight:         # those of a gauge are adjacent, in order of priority
    Int right
    Int node
    Int route                   # which has one call
    Int first_link              # of the preferred way to that, in `local_links`
    Int end_link
    double capacity             # of the head of its canal
    Int supplier_count          # reservoirs that back it
    Int suppliers[8]

cdef struct Diversion:          # a route from an intake. Those of a stretch are adjacent, in order of rank
    Int route
    Int node
    Int last                    # node at which its stretch of river ends
    Int rank
    double capacity             # of the head of its canal
    Int supplier_count          # reservoirs, if it is for stored water
    Int suppliers[8]
    Int backs                   # the diversion whose lack it makes up, if it is for a right
    Int days_away               # from the first of them
    Int turn                    # in which it calls on them, among all stretches; equals share

cdef struct Stretch:            # one for each node: the diversions from the gauges whose stretch ends there
    Int first                   # those of stored water
    Int first_right
    Int end
    Int first_local             # and the local rights at the node itself
    Int end_local

cdef struct Draw:               # working space, one for each diversion
    double wanted
    double granted
    double planned              # for today
    double ordered              # stored water that it would like, or flow from above a dam
    double borrowed             # what it is to have of that from flow that passes anyway
    double quota                # share of that which it is sure of, beside its equals
    double expected[12]         # wanted in each month of an outlook, and not yet found

cdef struct Duty:               # working space, one for each node
    double required             # flow that intakes must leave
    double passed               # share of a change in the flow from upstream that reaches it
    double taken                # by its intakes so far
    double passed_on            # by its dam, of what was released above it for somewhere below
    double called               # flow that must reach its dam, for a standard or a senior below
    Int is_on_way               # of the release that is being followed down the river
    double yielded              # by those of its rights that would give way to that
    double stood_in             # released for its intakes, in place of flow that is not yet there
    double held                 # `required`, while that is raised for later days' minimum flows
    double days_below           # the nearest intake on its stretch
    double least[12]            # its minimum flow in each month of an outlook
    double load

cdef struct Deal:               # working space, one for each sale, swap or stake
    Int row                     # of the stake
    double wanted
    double volume

cdef struct Claim:              # working space, one for each call
    double wanted
    double granted
    double planned              # for today, if it is on an intake
    double set_aside            # from what is wanted, while partners have their turn

cdef struct Junction:           # working space, one for each point of a route
    Int way                     # first open edge into it, or none, as last found
    double load                 # asked of this point, which is nothing between passes
    double passed               # as much of that as the edge into it can carry
    double kept                 # share of the load that is met


cdef class InstitutionTables(InfrastructureTables):
    cdef public Standard[::1] standards
    cdef public DeltaRules[::1] delta_rules
    cdef public Party[::1] parties
    cdef public Contract[::1] contracts
    cdef public Account[::1] accounts
    cdef public Bank[::1] banks
    cdef public Stake[::1] stakes
    cdef public Swap[::1] swaps
    cdef public Sale[::1] sales
    cdef public Right[::1] rights
    cdef public LocalRight[::1] local_rights
    cdef public Int[::1] local_links
    cdef public Diversion[::1] diversions
    cdef public Stretch[::1] stretches
    cdef public Route[::1] routes
    cdef public Edge[::1] edges
    cdef public Int[::1] edge_links
    cdef public Call[::1] calls
    cdef public double[:, ::1] partner_shares   # [enlargement, user]

    cdef public DeltaRulesState[::1] delta_rules_state
    cdef public ContractState[::1] contract_state
    cdef public PoolState[::1] pool_state
    cdef public AccountState[::1] account_state
    cdef public BankState[::1] bank_state
    cdef public StakeState[::1] stake_state
    cdef public SwapState[::1] swap_state
    cdef public RightState[::1] right_state

    cdef public Claim[::1] claims
    cdef public Int[::1] queue                  # the calls that want water in the pass under way
    cdef Int queued
    cdef public Junction[::1] junctions
    cdef public Int[::1] loaded                 # the edges by which their loads are to arrive, lowest first
    cdef public double[::1] link_loads
    cdef public Deal[::1] deals
    cdef public Draw[::1] draws
    cdef public Duty[::1] duties
    cdef public LinkState[::1] saved_links
    cdef public ReachState[::1] saved_reaches
