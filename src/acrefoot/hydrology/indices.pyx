"""Indices, revised from what has been seen and what is forecast, and the types into which they fall."""

from libc.math cimport isnan

from ..numerics cimport NONE, Int
from .tables cimport (
    ANTECEDENT, COMBINED, EVENT, FLOW, LAST_MONTH, MONTHS, MOST_TYPES, RUNOFF, SEASONAL, SERIES, STORAGE,
    TWO_YEAR, IndexState, is_day,
)


cdef void update_indices(HydrologyTables c) noexcept nogil:
    now = &c.clock_state[0]
    for i in range(c.indices.shape[0]):
        index, state = &c.indices[i], &c.index_state[i]
        if now.steps == 0:
            start(c, index, state)
        elif is_day(now, 0):
            state.last_value, state.last_type = state.value, state.year_type

        if index.kind == COMBINED:
            row, column = c.index_state[index.source].year_type, c.index_state[index.second].year_type
            state.value = state.year_type = index.table[row * MOST_TYPES + column]
        elif index.kind == SEASONAL:
            state.value = state.year_type = c.index_state[followed(index, now.day)].year_type
        elif index.kind == EVENT:
            state.value = state.year_type = stage_of_event(c, index, state)
        elif index.kind == LAST_MONTH:
            follow_months(c, index, state)
        else:
            revise(c, index, state)
        now.is_revising |= state.position != state.year_type  # since other rules now apply
        state.position = state.year_type
        if now.steps == 0 and index.kind != RUNOFF:
            state.last_type = state.year_type


cdef void start(HydrologyTables c, Index* index, IndexState* state) noexcept nogil:
    """Without a stated value for last year, it is taken to have been like this one."""
    state.value = 0 if isnan(index.initial) else index.initial
    if isnan(index.initial) and index.kind == RUNOFF:
        state.value = (seasonal_runoff(c, index) + state.storage) / max(1 - index.carry, 1e-3)
    state.last_value = state.revised = state.value
    state.last_type = state.year_type = classify(c, index, state.value, 0)


cdef inline void revise(HydrologyTables c, Index* index, IndexState* state) noexcept nogil:
    """An index with no initial value takes its first readings at once, and with no memory of a type."""
    now = &c.clock_state[0]
    if is_revised(index, now):
        state.revised = measure(c, index, state)
    if is_opening(index, now) and isnan(index.initial):
        state.value = state.revised
        state.year_type = classify(c, index, state.value, 0)
    elif takes_effect(index, now):
        state.value = state.revised
        state.year_type = classify(c, index, state.value, state.year_type)


cdef bint is_revised(Index* index, ClockState* now) noexcept nogil:
    return is_due(index, now) or is_opening(index, now)


cdef inline bint is_due(Index* index, ClockState* now) noexcept nogil:
    for k in range(index.revision_count):
        if is_day(now, index.revisions[k]):
            return True
    return not index.revision_count


cdef inline bint needs_yesterday(Index* index) noexcept nogil:
    """For its flow, or for the outlook that a projection rests on."""
    return index.kind == FLOW or index.projected_for != NONE


cdef inline bint is_opening(Index* index, ClockState* now) noexcept nogil:
    return now.steps <= needs_yesterday(index)


cdef inline bint takes_effect(Index* index, ClockState* now) noexcept nogil:
    if index.effect_day != NONE:
        return now.steps > 0 and is_day(now, index.effect_day)
    return is_due(index, now) and (now.steps > 0 or not needs_yesterday(index))


cdef double measure(HydrologyTables c, Index* index, IndexState* state) noexcept nogil:
    cdef ClockState* now = &c.clock_state[0]
    if index.kind >= STORAGE:
        return state.storage
    if index.kind == TWO_YEAR:
        scored = &c.index_state[index.source]
        return 2 * c.indices[index.source].type_count - scored.year_type - scored.last_type

    reading = index.scale * c.series_state[index.source].today
    if index.kind == SERIES:
        return reading
    if index.kind == ANTECEDENT:
        if now.day > index.last_day:
            return 0
        return index.initial if now.day == 0 else index.carry * state.value + reading
    if index.kind == RUNOFF and has_new_forecast(index, now):
        carried = index.carry * min(state.last_value, index.carry_cap)
        return seasonal_runoff(c, index) + state.storage + carried - reading
    return state.value if index.effect_day == NONE else state.revised


cdef double seasonal_runoff(HydrologyTables c, Index* index) noexcept nogil:
    """The constant plus each season's weighted runoff: seen so far, and forecast for the rest."""
    cdef ClockState* now = &c.clock_state[0]
    total = index.constant
    for k in range(index.count):
        seen = &c.series_state[index.sources[k]]
        volume = 0.0
        for step in range(index.firsts[k], index.lasts[k] + 1):
            m = step if step < MONTHS else step - MONTHS
            volume += seen.totals[m] + now.span[m] * seen.expected[m]
        total += index.weights[k] * volume
    return total


cdef inline bint has_new_forecast(Index* index, ClockState* now) noexcept nogil:
    """In its season, on a day when forecasts are revised or on one of its own."""
    cdef bint is_own_day = index.revision_count > 0 or now.day in (index.first_day, index.last_day)
    return (now.is_revising or is_own_day) and within(now.day, index.first_day, index.last_day)


cdef inline bint within(Int day, Int first, Int last) noexcept nogil:
    return first <= day <= last if first <= last else day >= first or day <= last


cdef inline Int followed(Index* index, Int day) noexcept nogil:
    """The index followed in today's season. The last season runs on into the next year."""
    source = index.sources[index.count - 1]
    for k in range(index.count):
        if index.firsts[k] <= day:
            source = index.sources[k]
    return source


cdef inline Int stage_of_event(HydrologyTables c, Index* index, IndexState* state) noexcept nogil:
    """Before, during or after. It is awaited anew in each water year, or in each season that spans two."""
    now = &c.clock_state[0]
    state.days_to_run = max(state.days_to_run - 1, 0)
    if is_day(now, index.first_day if index.first_day > index.last_day else 0):
        state.has_happened = False
    cdef bint has_read = now.steps > 0 or not needs_yesterday(&c.indices[index.source])
    if has_read and not state.has_happened and within(now.day, index.first_day, index.last_day):
        if c.index_state[index.source].year_type == index.second:
            state.has_happened, state.days_to_run = True, index.days
    return 1 if state.days_to_run else 2 * state.has_happened


cdef inline void follow_months(HydrologyTables c, Index* index, IndexState* state) noexcept nogil:
    """A month's total is noted as it ends, and holds through the next. The one before a run was normal."""
    now = &c.clock_state[0]
    cdef Int* starts = c.year[0].starts
    if not now.steps:
        last, state.revised = (now.month + MONTHS - 1) % MONTHS, 0
        for k in range(index.count):
            state.revised += c.series[index.sources[k]].normal[last] * (starts[last + 1] - starts[last])
    if not now.steps or now.day == starts[now.month]:
        state.value = state.revised
        state.year_type = classify(c, index, state.value, state.year_type if now.steps else 0)
    if not now.span[now.month]:
        state.revised = month_total(c, index, now.month)


cdef inline double month_total(HydrologyTables c, Index* index, Int m) noexcept nogil:
    """Seen so far, and forecast for the rest. A month gone by stands for next year's."""
    now, total = &c.clock_state[0], 0.0
    cdef Int* starts = c.year[0].starts
    for k in range(index.count):
        seen = &c.series_state[index.sources[k]]
        if m >= now.month:
            total += seen.totals[m] + now.span[m] * seen.expected[m]
        else:
            total += (starts[m + 1] - starts[m]) * seen.expected[m]
    return total


cdef double expected_level(HydrologyTables c, Int i, Int month) noexcept nogil:
    """An index's value in a month to come. Only last month's flow is foreseen to change."""
    if c.indices[i].kind != LAST_MONTH or month == c.clock_state[0].month:
        return c.index_state[i].value
    return month_total(c, &c.indices[i], (month + MONTHS - 1) % MONTHS)


cdef inline Int classify(HydrologyTables c, Index* index, double value, Int year_type) noexcept nogil:
    """Move on from a type. A drier one is entered below its bound, and left at its own level."""
    day = c.clock_state[0].day
    while year_type + 1 < index.type_count and value < c.calendars[day, index.bounds[year_type]]:
        year_type += 1
    while year_type > 0 and value >= c.calendars[day, index.exits[year_type - 1]]:
        year_type -= 1
    return year_type
