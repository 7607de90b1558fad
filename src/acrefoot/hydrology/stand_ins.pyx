"""The forms of a series' stand-in, beside those in `catchments`. Each reads only today and the days before.

A stand-in never changes, so threads share it, and it runs without the GIL. It knows each series as a row of
a `Stretch`, and has its coefficients for each numbered day of the water year.
"""

import numpy as np

from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.math cimport isnan, sqrt

from ..numerics cimport NONE, Int, clamp

from .filters import shaped
from .water_year import DAYS

#: Daily rates of the means that stand for the last storm and for the season.
cdef double STORM_RATE = 0.1, SEASON_RATE = 0.02

cdef enum:
    FROM_RUNOFF = 4  # predictors


cdef struct Wetness:
    double recent    # mean runoff, or NaN before the first day
    double seasonal  # the same, over longer


cdef inline void predict(Wetness* wetness, double runoff, double* known) noexcept nogil:
    """Move on a day, and give: one, today's runoff, its recent mean, and the root of its seasonal mean."""
    cdef double today = max(runoff, 0.0)
    if isnan(wetness.recent):
        wetness.recent = wetness.seasonal = today
    wetness.recent += STORM_RATE * (today - wetness.recent)
    wetness.seasonal += SEASON_RATE * (today - wetness.seasonal)
    known[0], known[1], known[2], known[3] = 1, today, wetness.recent, sqrt(wetness.seasonal)


def runoff_predictors(const double[:] runoff):
    """Those of a `Regression`, [day, predictor], for fitting it."""
    known = np.empty((runoff.shape[0], FROM_RUNOFF))
    cdef double[:, ::1] out = known
    cdef Wetness wetness = Wetness(np.nan, np.nan)
    for day in range(runoff.shape[0]):
        predict(&wetness, runoff[day], &out[day, 0])
    return known


cdef class Stretch:
    """Successive days of some series. It carries their memory on from one call of `model` to the next."""

    def __init__(self, Int series):
        self.memory = np.full((series, MEMORY), np.nan)

    def model(self, tuple stand_ins, days, columns, const double[:, ::1] noise, runoff=None, rain=None):
        """Have each stand-in in turn write its row of `columns`.

        Flows read their runoff there too, unless it is given in tables of the same shape.
        """
        cdef StandIn own
        cdef Py_ssize_t n, count = len(stand_ins), length = len(days)
        runoff = columns if runoff is None else runoff
        rain = runoff if rain is None else rain
        shapes = {columns.shape, runoff.shape, rain.shape}
        if shapes != {(self.memory.shape[0], length)} or noise.shape[0] != length:
            raise ValueError("the columns or the noise do not fit the stretch")
        for own in stand_ins:
            if own is None or own.last_row >= len(columns) or own.noise >= noise.shape[1]:
                raise ValueError("a stand-in reads what the stretch does not have")
        self.days, self.columns, self.noise, self.runoff, self.rain = days, columns, noise, runoff, rain
        cdef PyObject** listed = PySequence_Fast_ITEMS(stand_ins)
        with nogil:
            for n in range(count if length else 0):
                (<StandIn> listed[n]).model(self, &self.columns[(<StandIn> listed[n]).row, 0])


cdef class StandIn:
    def __init__(self, Int row, inputs):
        self.row, self.inputs, self.noise = row, np.array(inputs, np.int64), NONE
        self.last_row = max(row, max(inputs, default=0))

    cdef void model(self, Stretch on, double* out) noexcept nogil:
        pass


cdef class Sum(StandIn):
    """Multiples of other series."""

    cdef const double[::1] weights

    def __init__(self, row, inputs, weights):
        super().__init__(row, inputs)
        self.weights = shaped(weights, len(inputs))

    cdef void model(self, Stretch on, double* out) noexcept nogil:
        for day in range(on.days.shape[0]):
            out[day] = 0
            for k in range(self.inputs.shape[0]):
                out[day] += self.weights[k] * on.columns[self.inputs[k], day]


cdef class Proportion(StandIn):
    """In proportion to the first of its likes that is known that day, or else as in a normal year."""

    cdef const double[::1] normal
    cdef const double[:, ::1] ratios  # [like, day]

    def __init__(self, row, likes, normal, ratios):
        super().__init__(row, likes)
        self.normal, self.ratios = shaped(normal, DAYS), shaped(ratios, len(likes), DAYS)

    cdef void model(self, Stretch on, double* out) noexcept nogil:
        cdef double scaled, value
        for day in range(on.days.shape[0]):
            value = self.normal[on.days[day]]
            for k in range(self.inputs.shape[0]):
                scaled = self.ratios[k, on.days[day]] * on.columns[self.inputs[k], day]
                if not isnan(scaled):
                    value = max(scaled, 0.0)
                    break
            out[day] = value


cdef class Regression(StandIn):
    """On the sum of the runoff that it follows and on its likes, with noise, and within bounds.

    It serves readings, and the flows of coefficients that release 0.1.0 fitted.
    """

    cdef Int follows                   # how many of its inputs are runoff; the rest are its likes
    cdef const double[:, ::1] weights  # [day, predictor], of those from runoff and then of the likes
    cdef const double[::1] low, high, spread

    def __init__(self, row, follows, likes, weights, low, high, spread, noise=None):
        super().__init__(row, [*follows, *likes])
        self.follows, self.noise = len(follows), NONE if noise is None else noise
        self.weights = shaped(weights, DAYS, FROM_RUNOFF + len(likes))
        self.low, self.high, self.spread = shaped(low, DAYS), shaped(high, DAYS), shaped(spread, DAYS)

    cdef void model(self, Stretch on, double* out) noexcept nogil:
        cdef Wetness* carried = <Wetness*> &on.memory[self.row, 0]
        cdef Wetness wetness = carried[0]
        cdef double[FROM_RUNOFF] known
        cdef double runoff, value
        for day in range(on.days.shape[0]):
            today, runoff, value = on.days[day], 0, 0
            for k in range(self.follows):
                runoff += on.columns[self.inputs[k], day]
            predict(&wetness, runoff, known)
            for k in range(FROM_RUNOFF):
                value += self.weights[today, k] * known[k]
            for k in range(self.follows, self.inputs.shape[0]):
                value += self.weights[today, FROM_RUNOFF + k - self.follows] * on.columns[self.inputs[k], day]
            if self.noise != NONE:
                value += self.spread[today] * on.noise[day, self.noise]
            out[day] = clamp(value, self.low[today], self.high[today])
        carried[0] = wetness


cdef class Tie(StandIn):
    """Holds a year's inflow to the shares of runoff on record, which a regression does not in extremes.

    It scales what another stand-in has written. It reads the whole year, so is for synthetic ones alone.
    Only the coefficients that release 0.1.0 fitted have it.
    """

    cdef double least, most

    def __init__(self, row, follows, shares):
        super().__init__(row, follows)
        self.least, self.most = shaped(shares, 2)

    cdef void model(self, Stretch on, double* out) noexcept nogil:
        cdef double total = 0, runoff = 0, scale
        for day in range(on.days.shape[0]):
            total += out[day]
            for k in range(self.inputs.shape[0]):
                runoff += on.columns[self.inputs[k], day]
        if total > 0:
            runoff = max(runoff, 0.0)
            scale = clamp(total, self.least * runoff, self.most * runoff) / total
            for day in range(on.days.shape[0]):
                out[day] *= scale
