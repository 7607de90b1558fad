"""The daily loop. Unless an agent is in Python, it runs without the GIL, Python objects or allocation."""

from ..agents.announcer cimport announce, any_announcement
from ..agents.balancing cimport balance_reservoirs
from ..agents.demand cimport curtail_demands, expect_demands
from ..agents.dispatcher cimport plan_rivers
from ..agents.district cimport offer_turnback, request_banking, request_recovery, request_water
from ..agents.export_outlook cimport expect_exports
from ..agents.exporter cimport decide_exports
from ..agents.farmer cimport choose_crops, value_crops
from ..agents.irrigator cimport expect_crop_demands, lay_out_plots
from ..agents.manager cimport allocate, allow_for_losses
from ..agents.operator cimport set_pools
from ..agents.outlook cimport is_nearly_full, look_for_spill, plan_year
from ..agents.own_rules cimport Decision, consult
from ..agents.readings cimport read_system
from ..agents.regulator cimport open_land_year
from ..agents.releases cimport count_releases
from ..agents.reserves cimport guard_reserves
from ..agents.river_outlook cimport expect_rivers
from ..agents.transfers cimport buy_transfers
from ..hydrology.calendar cimport advance, read_schedules
from ..hydrology.columns cimport read_columns
from ..hydrology.forecast cimport forecast_series, observe_series
from ..hydrology.indices cimport update_indices
from ..hydrology.tables cimport is_day
from ..infrastructure.basins cimport infiltrate, open_basins
from ..infrastructure.canals cimport open_canals, read_reaches
from ..infrastructure.lakes cimport read_levels
from ..infrastructure.reservoirs cimport fill_reservoirs
from ..infrastructure.rivers cimport clear_exchanges, open_rivers
from ..infrastructure.tables cimport GAUGE_NODE
from ..institutions.accounts cimport (
    any_year_ends, carry_over, forfeit_carryover, open_accounts, update_accounts,
)
from ..institutions.banks cimport close_banks, open_banks
from ..institutions.exchanges cimport close_swaps, open_swaps, repay_from_hosts, sell_balances
from ..institutions.standards cimport open_standards, required_flow
from ..numerics cimport Int
from .audit_tables cimport AuditTables
from .balance cimport balances, note_opening_stocks
from .capacities cimport set_capacities
from .deliveries cimport deliver, leave_to_wells
from .energy cimport book_energy
from .fields cimport pump_wells, water_fields
from .intakes cimport take_firm_flow, take_late_flow
from .prefetching cimport prefetch
from .streamflow cimport run_rivers
from .underground cimport book_yields, flow_underground
from .wetland_rivers cimport exchange_at_dawn, exchange_later
from .wetlands cimport open_wetlands, step_wetlands


cdef class Kernel(AuditTables):
    """The tables of one simulation, and the loop that steps them."""

    cdef public double[::1] state  # the block in which every `..._state` table lies
    cdef public Int[::1] recorded  # positions in it to write out each day

    # A row for each day of a stretch in which the tables do not change.
    cdef public const Int[::1] days  # of the water year
    cdef public const double[::1] leap_shares  # 28/29 in a leap February, and otherwise 1
    cdef public const double[::1] month_ends  # on the last day of a month its length, and otherwise 0
    cdef public const double[:, ::1] forcing
    cdef public const double[:, ::1] demands  # records to replay, or NaN
    cdef public const double[::1] reverse_limits  # the same
    cdef public double[:, ::1] results

    cdef public list own_rules  # for each kind of decision, the rules in Python that take it over
    cdef public Int overruled  # a bit for each kind that has any

    def run(self, Int day, Int end):
        """Step through some days of the stretch. Return the first that did not end in balance, or `end`."""
        with nogil:
            while day < end:
                prepare(self, day)
                observe(self, day)
                forecast(self)
                open_day(self)
                look_ahead(self, &self.demands[day, 0])
                decide(self)
                resolve(self, day)
                book(self)
                if not balances(self):
                    break
                record(self, day)
                day += 1
        return day


cdef inline bint has_land(Kernel w) noexcept nogil:
    """Whether the system has a root zone, aquifers or farmers."""
    return w.land_rules.shape[0]


cdef inline void prepare(Kernel w, Int day) noexcept nogil:
    """These rows are new each day, so they are not in the cache as the other tables are."""
    prefetch(&w.calendars[w.days[day], 0], w.calendars.shape[1])
    if w.results.shape[1]:
        prefetch(&w.results[day, 0], w.results.shape[1])


cdef void observe(Kernel w, Int day) noexcept nogil:
    advance(w, w.days[day])
    w.clock_state[0].leap_share = w.leap_shares[day]
    w.delta_rules_state[0].recorded_limit = w.reverse_limits[day]
    now = &w.clock_state[0]
    carry_over(w)
    now.is_revising |= any_announcement(w)
    if has_land(w) and not now.steps:
        lay_out_plots(w)
    if has_land(w) and is_day(now, 0):
        open_land_year(w)
    count_releases(w)
    read_system(w)
    open_wetlands(w)
    note_opening_stocks(w)
    observe_series(w, &w.forcing[day, 0])


cdef void forecast(Kernel w) noexcept nogil:
    """After this, every schedule has its value for the day."""
    if w.clock_state[0].is_revising:
        forecast_series(w)
    read_columns(w)
    update_indices(w)
    read_schedules(w)


cdef void open_day(Kernel w) noexcept nogil:
    set_capacities(w)
    fill_reservoirs(w)
    open_rivers(w)
    note_standards(w)
    exchange_at_dawn(w)
    open_canals(w)
    open_basins(w)
    open_standards(w)
    open_accounts(w)
    open_banks(w)


cdef void note_standards(Kernel w) noexcept nogil:
    for n in range(w.nodes.shape[0]):
        if w.nodes[n].kind == GAUGE_NODE:
            w.gauge_state[w.nodes[n].row].required = required_flow(w, n)


cdef void look_ahead(Kernel w, const double* recorded_demands) noexcept nogil:
    expect_demands(w, recorded_demands)
    if has_land(w):
        expect_crop_demands(w)
    curtail_demands(w)
    buy_transfers(w)
    set_pools(w)
    if w.clock_state[0].is_revising:
        expect_rivers(w)
        balance_reservoirs(w)
    for r in range(w.reservoirs.shape[0]):
        plan_year(w, r)
    if w.clock_state[0].is_revising:
        expect_exports(w)
        for p in range(w.pumps.shape[0]):  # again, now that their inflow is known
            plan_year(w, w.pumps[p].storage)
        guard_reserves(w)
    for r in range(w.reservoirs.shape[0]):
        if w.clock_state[0].is_revising or is_nearly_full(w, r):
            look_for_spill(w, r)


cdef int decide(Kernel w) except -1 nogil:
    allow_for_losses(w)
    announce(w)
    allocate(w)
    let_overrule(w, Decision.ALLOCATION)
    update_accounts(w)
    if has_land(w):
        choose_crops(w)
    offer_turnback(w)
    request_water(w)
    let_overrule(w, Decision.REQUEST)
    request_banking(w)
    let_overrule(w, Decision.BANKING)
    plan_rivers(w)
    decide_exports(w)
    let_overrule(w, Decision.RELEASE)
    request_recovery(w)
    return let_overrule(w, Decision.RECOVERY)


cdef inline int let_overrule(Kernel w, Int decision) except -1 nogil:
    return ask_python(w, decision) if w.overruled & (1 << decision) else 0


cdef int ask_python(Kernel w, Int decision) except -1 with gil:
    return consult(w, decision, w.own_rules[decision])


cdef void resolve(Kernel w, Int day) noexcept nogil:
    take_firm_flow(w)
    sell_balances(w)
    repay_from_hosts(w)
    open_swaps(w)
    deliver(w)
    close_swaps(w)
    take_late_flow(w)
    leave_to_wells(w)
    infiltrate(w)
    clear_exchanges(w)
    exchange_later(w)
    if has_land(w):
        pump_wells(w)
        water_fields(w)
        flow_underground(w)
    run_rivers(w)
    step_wetlands(w, w.month_ends[day])


cdef void book(Kernel w) noexcept nogil:
    """Water that a full lake lost comes out of carryover."""
    lost = &w.sums[0]
    for r in range(w.reservoirs.shape[0]):
        plan = &w.operator_state[r]
        unwanted = w.reservoir_state[r].to_river - (plan.release - plan.spilling)
        lost[r] = plan.given_away + unwanted if plan.flooding else 0
    for p in range(w.pumps.shape[0]):
        lost[w.pumps[p].storage] += w.pump_state[p].forgone
    forfeit_carryover(w, lost)
    if any_year_ends(w):  # now, since tomorrow's contracts may have other volumes
        update_accounts(w)
    close_banks(w)
    book_yields(w)
    read_reaches(w)
    read_levels(w)
    book_energy(w)
    value_crops(w)
    w.clock_state[0].steps += 1


cdef inline void record(Kernel w, Int day) noexcept nogil:
    """Eight at a time, all read before any is written, so that the compiler writes them in pairs."""
    cdef double values[8]
    count = w.recorded.shape[0]
    for k in range(0, count - 7, 8):
        for j in range(8):
            values[j] = w.state[w.recorded[k + j]]
        for j in range(8):
            w.results[day, k + j] = values[j]
    for k in range(count - count % 8, count):
        w.results[day, k] = w.state[w.recorded[k]]
