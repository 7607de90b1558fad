# What a user's crops need, plot by plot.

from .land_tables cimport LandTables


cdef void lay_out_plots(LandTables w) noexcept nogil
cdef void expect_crop_demands(LandTables w) noexcept nogil
