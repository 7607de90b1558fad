"""The clock, and each schedule's value for the day."""

from .tables cimport DAYS


cdef void advance(HydrologyTables c, Int day) noexcept nogil:
    """Set the clock to a day of the water year."""
    now = &c.clock_state[0]
    cdef Int* starts = c.year[0].starts
    now.repeated = now.steps > 0 and day == now.day
    now.day = day
    now.days_left = DAYS - day
    for m in range(MONTHS):
        now.span[m] = max(starts[m + 1] - max(starts[m], day + 1), 0)
        if starts[m] <= day:
            now.month = m
    now.is_revising = not now.steps or (day - starts[now.month]) % c.year[0].revision_days == 0

    cdef double length = starts[now.month + 1] - starts[now.month]
    now.elapsed = (day + 1 - starts[now.month]) / length
    past_midpoint = now.elapsed - 0.5 / length - 0.5
    now.before = now.month if past_midpoint >= 0 else (now.month + MONTHS - 1) % MONTHS
    now.after = (now.before + 1) % MONTHS
    now.between = past_midpoint if past_midpoint >= 0 else 1 + past_midpoint


cdef void read_schedules(HydrologyTables c) noexcept nogil:
    day = c.clock_state[0].day
    for k in range(c.schedules.shape[0]):
        c.schedule_values[k] = value_at(c, chosen(c, k), day)
