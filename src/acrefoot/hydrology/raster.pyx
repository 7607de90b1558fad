"""The root zone of a raster, run by itself, with its runoff gathered downhill."""

import numpy as np

from ..numerics cimport NONE, Int, fraction
from .soil cimport Fluxes, Soil, SoilState, capillary_rise, irrigation_need, receive_rain, soak


cdef struct Cell:               # each comes before the one that it drains to
    Int downhill
    Int station                 # row of the weather
    Int greenness               # row of the NDVI
    double least_kc
    double most_kc
    double percolation          # shares of the water applied
    double tailwater
    double water_table          # depth to it


cdef enum:
    RAIN, IRRIGATION, RISE, INTERCEPTION, TRANSPIRATION, RUNOFF, THROUGHFLOW, RECHARGE

#: The columns of `totals`: three that come in, and then those that go out.
FLUXES = (
    "rain", "irrigation", "capillary_rise", "interception", "evapotranspiration",
    "runoff", "throughflow", "recharge"
)

cdef double row[64]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = {
    "cells": np.asarray(<Cell[:1]> <void*> row).dtype,
    "soils": np.asarray(<Soil[:1]> <void*> row).dtype,
    "soil_state": np.asarray(<SoilState[:1]> <void*> row).dtype,
}


def run_cells(
    Cell[::1] cells,
    Soil[::1] soils,
    SoilState[::1] state,
    const Int[::1] days,
    const double[:, ::1] rain,
    const double[:, ::1] reference,
    const double[:, ::1] ndvi,
    double[:, ::1] totals,
    double[:, ::1] flow,
):
    """Add some days to `totals`, in mm, and to `flow` each day's runoff from all cells uphill (eq. 26)."""
    with nogil:
        for c in range(cells.shape[0]):
            cell = &cells[c]
            for d in range(days.shape[0]):
                flow[c, d] += run_day(
                    cell,
                    &soils[c],
                    &state[c],
                    days[d],
                    rain[cell.station, d],
                    reference[cell.station, d],
                    ndvi[cell.greenness, d],
                    &totals[c, 0],
                )
            if cell.downhill != NONE:
                for d in range(days.shape[0]):
                    flow[cell.downhill, d] += flow[c, d]


cdef inline double run_day(
    Cell* cell, Soil* soil, SoilState* state, Int day,
    double rain, double reference, double ndvi, double* totals
) noexcept nogil:
    """Irrigation is never short here, and its losses pass the root zone by. Return what runs off."""
    cdef Fluxes flux
    cover = fraction(ndvi - soil.least_ndvi, soil.most_ndvi - soil.least_ndvi)
    potential = reference * (cell.least_kc + cover * (cell.most_kc - cell.least_kc))  # eq. 17
    soaking = receive_rain(soil, state, &flux, rain, reference, ndvi)
    net = irrigation_need(soil, state, day, soaking, potential)
    applied = net / (1 - cell.percolation - cell.tailwater)
    soak(soil, state, &flux, soaking + net, potential, capillary_rise(soil, cell.water_table))

    totals[<Int> RAIN] += rain
    totals[<Int> IRRIGATION] += applied
    totals[<Int> RISE] += flux.rise
    totals[<Int> INTERCEPTION] += flux.interception
    totals[<Int> TRANSPIRATION] += flux.transpiration
    totals[<Int> RUNOFF] += flux.runoff + cell.tailwater * applied
    totals[<Int> THROUGHFLOW] += flux.throughflow
    totals[<Int> RECHARGE] += flux.percolation + cell.percolation * applied
    return flux.runoff + cell.tailwater * applied + flux.throughflow
