"""Stand-ins for flows: the gain of a reach, and the inflow of a reservoir.

Both read runoff as a multiple of its mean, and have their weights for each numbered day of the water year.
Every term that comes from runoff is zero without it, so they run down in a drought.
"""

import numpy as np

from libc.math cimport isnan, sqrt

from ..numerics cimport NONE, Int, clamp
from .stand_ins cimport StandIn, Stretch

from .filters import shaped
from .water_year import DAYS

cdef enum:
    SLOW_MEANS = 2
    LOCAL_TERMS = 14
    STORAGE_TERMS = 6


cdef struct Means:
    # Running means of runoff, over about:
    double days    # 2 days
    double week    # 7
    double month   # 33
    double season  # 120
    double year    # 400
    double storm   # and over 3, how far its root is above the week's, which shows rain even on dry ground


cdef struct Memory:
    Means rain
    Means runoff
    double stored  # upstream


cdef inline void begin(Means* means, double flow, const double* slow) noexcept nogil:
    means[0] = Means(flow, flow, flow, slow[0], slow[1], 0)


cdef inline void advance(Means* means, double flow) noexcept nogil:
    means.days += 0.5 * (flow - means.days)
    means.week += 0.15 * (flow - means.week)
    means.month += 0.03 * (flow - means.month)
    means.season += (flow - means.season) * (1 / 120.0)
    means.year += (flow - means.year) * (1 / 400.0)
    means.storm += 0.3 * (sqrt(flow) - sqrt(means.week) - means.storm)


cdef inline double filling(double flow, double limit) noexcept nogil:
    """All of a small flow, and never more than the limit: as a canal, an aquifer or a small lake takes it."""
    return flow * limit / (limit + flow)


cdef inline double above(double flow, double threshold) noexcept nogil:
    """What runs off once the ground is wet."""
    return max(flow - threshold, 0.0)


cdef inline void local_terms(const Means* means, double flow, double* terms) noexcept nogil:
    """The ways in which rain runs off, from the quickest to the slowest. The first three may be transfers."""
    terms[0], terms[1], terms[2] = filling(flow, 2), filling(means.month, 1), filling(means.year, 1)
    terms[3], terms[4] = flow, means.storm
    terms[5], terms[6] = means.days, above(means.days, 3)
    terms[7], terms[8], terms[9] = means.week, filling(means.week, 1), above(means.week, 2)
    terms[10], terms[11] = means.month, above(means.month, 1.5)
    terms[12], terms[13] = filling(means.season, 1), above(means.season, 1.2)


cdef inline void storage_terms(const Means* means, double* terms) noexcept nogil:
    """What channels and lakes upstream may hold, in days of mean runoff."""
    terms[0], terms[1], terms[2] = means.days, 3 * means.week, 16 * means.month
    terms[3], terms[4] = 33 * filling(means.month, 1), 120 * filling(means.season, 1)
    terms[5] = 200 * filling(means.year, 1)


cdef inline double dot(const double* weights, const double* terms, Int count) noexcept nogil:
    cdef double total = 0
    for k in range(count):
        total += weights[k] * terms[k]
    return total


def terms_of(const double[:] runoff, start):
    """For fitting: each day's local terms, storage terms and slow means, which `start` as given."""
    cdef Py_ssize_t day, count = runoff.shape[0]
    found = np.empty((count, LOCAL_TERMS)), np.empty((count, STORAGE_TERMS)), np.empty((count, SLOW_MEANS))
    cdef double[:, ::1] local = found[0], storage = found[1], slow = found[2]
    cdef const double[::1] first = shaped(start, SLOW_MEANS)
    cdef Means means
    for day in range(count):
        if day == 0:
            begin(&means, runoff[0], &first[0])
        advance(&means, runoff[day])
        local_terms(&means, runoff[day], &local[day, 0])
        storage_terms(&means, &storage[day, 0])
        slow[day, 0], slow[day, 1] = means.season, means.year
    return found


cdef class Gain(StandIn):
    """A base for the season, such as a usual loss, and the local runoff that the rain brings."""

    cdef Int follows                 # how many of its inputs are runoff; the rest are its likes
    cdef const double[::1] scales    # of each runoff, so that their sum has a mean of one
    cdef const double[:, ::1] start  # [day, slow mean], as they usually stand
    cdef const double[:, ::1] local  # [day, term]
    cdef const double[:, ::1] likes  # [day, like]
    cdef const double[::1] base
    cdef const double[::1] low       # below which noise does not take it
    cdef const double[::1] spread    # of the noise at mean runoff
    cdef double growth               # of the noise: from 0, with the root of runoff, to 1, in proportion
    cdef double least                # 0, unless it may be negative

    def __init__(self, row, follows, likes, fit, is_signed, noise=None):
        super().__init__(row, [*follows, *likes])
        self.follows, self.noise = len(follows), NONE if noise is None else noise
        self.scales, self.start = shaped(fit["scales"], len(follows)), shaped(fit["start"], DAYS, SLOW_MEANS)
        self.local = shaped(fit["local"], DAYS, LOCAL_TERMS)
        self.likes = shaped(fit["likes"], DAYS, len(likes))
        self.base, self.low = shaped(fit["base"], DAYS), shaped(fit["low"], DAYS)
        self.spread, self.growth = shaped(fit["spread"], DAYS), shaped(fit["growth"], 1)[0]
        self.least = -np.inf if is_signed else 0

    cdef void model(self, Stretch on, double* out) noexcept nogil:
        cdef Memory* memory = <Memory*> &on.memory[self.row, 0]
        cdef double flow
        for day in range(on.days.shape[0]):
            flow = max(self.local_flow(on, day, &memory.rain), self.least)
            out[day] = self.with_noise(on, day, flow, memory.rain.week if self.follows else 1)

    cdef inline double relative(self, const double* first, Py_ssize_t days) noexcept nogil:
        """A day's runoff as a multiple of its mean. `first` is its cell in the first row of a table."""
        cdef double total = 0
        for k in range(self.follows):
            total += self.scales[k] * first[self.inputs[k] * days]
        return max(total, 0.0)

    cdef inline double local_flow(self, Stretch on, Py_ssize_t day, Means* means) noexcept nogil:
        cdef double[LOCAL_TERMS] terms
        cdef Int today = on.days[day]
        cdef double rain, flow = self.base[today]
        if self.follows:
            rain = self.relative(&on.rain[0, day], on.days.shape[0])
            if isnan(means.days):
                begin(means, rain, &self.start[today, 0])
            advance(means, rain)
            local_terms(means, rain, terms)
            flow += dot(&self.local[today, 0], terms, LOCAL_TERMS)
        for k in range(self.follows, self.inputs.shape[0]):
            flow += self.likes[today, k - self.follows] * on.columns[self.inputs[k], day]
        return flow

    cdef inline double with_noise(self, Stretch on, Py_ssize_t day, double flow, double level) noexcept nogil:
        """The noise is cut off as far above the flow as below it, so that it keeps the mean."""
        if self.noise == NONE:
            return flow
        cdef Int today = on.days[day]
        cdef double size = self.spread[today] * ((1 - self.growth) * sqrt(level) + self.growth * level)
        cdef double room = above(flow, self.low[today])
        return flow + clamp(size * on.noise[day, self.noise], -room, room)


cdef class Inflow(Gain):
    """A share of the runoff, with what is brought in or taken out, less the rise of the storage upstream.

    Whatever is stored is let out later, so the time at which runoff comes does not change the volume.
    """

    cdef double share                  # volume a day, at mean runoff
    cdef const double[:, ::1] storage  # [day, term]

    def __init__(self, row, follows, likes, fit, noise=None):
        super().__init__(row, follows, likes, fit, False, noise)
        self.share, self.storage = shaped(fit["share"], 1)[0], shaped(fit["storage"], DAYS, STORAGE_TERMS)

    cdef void model(self, Stretch on, double* out) noexcept nogil:
        cdef Memory* memory = <Memory*> &on.memory[self.row, 0]
        cdef double runoff, water, flow
        for day in range(on.days.shape[0]):
            today = on.days[day]
            runoff = self.relative(&on.runoff[0, day], on.days.shape[0])
            if isnan(memory.stored):
                begin(&memory.runoff, runoff, &self.start[today, 0])
                memory.stored = self.wanted(today, &memory.runoff)
            advance(&memory.runoff, runoff)
            water = memory.stored + self.share * runoff + self.local_flow(on, day, &memory.rain)
            flow = above(water, self.wanted(today, &memory.runoff))
            memory.stored = max(water - flow, 0.0)  # an export stops when the lakes are empty
            out[day] = self.with_noise(on, day, flow, memory.runoff.week)

    cdef inline double wanted(self, Int today, const Means* means) noexcept nogil:
        """The storage upstream that goes with this season and this much runoff."""
        cdef double[STORAGE_TERMS] terms
        storage_terms(means, terms)
        return dot(&self.storage[today, 0], terms, STORAGE_TERMS)
