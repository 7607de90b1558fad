# What a user's crops need, plot by plot.

from .land cimport Land


cdef void lay_out_plots(Land w) noexcept nogil
cdef void expect_crop_demands(Land w) noexcept nogil
