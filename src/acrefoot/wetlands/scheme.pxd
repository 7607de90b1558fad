# An irrigation scheme's canal and pumps, which take from the river above a wetland.

from ..numerics cimport Int, fraction
from .wetland cimport Weather, Wetlands

cdef enum:
    CANAL, DRIP


cdef inline void irrigate(Wetlands v, Int w, Int month, Weather* weather) noexcept nogil:
    """Set each strip's watering for the month. The canal has first call on the river."""
    cdef double taken = min(v.wetlands[w].intake[month], weather.river)
    run_canal(v, w, month, taken)
    run_pumps(v, w, month, weather, min(v.wetlands[w].pumps, weather.river - taken))


cdef inline void run_canal(Wetlands v, Int w, Int month, double taken) noexcept nogil:
    """It runs, and leaks, whatever the crops need."""
    wetland, flows, days = &v.wetlands[w], &v.wetland_flow_state[w], v.wetland_state[w].days
    cdef double reaching = taken * (1 - wetland.head_loss) * (wetland.scheme_area > 0)
    cdef double offered = reaching * (1 - wetland.canal_seepage), applied = 0
    cdef double kept = 1 - wetland.field_loss[<Int> CANAL] - wetland.tailwater[<Int> CANAL]
    cdef double depth = 0
    if reaching > 0:
        depth = offered * wetland.running[month] / (wetland.per_depth * wetland.scheme_area)
    for s in range(wetland.first_strip, wetland.end_strip):
        v.strip_state[s].watering = kept * depth * v.strips[s].is_watered[month]
        applied += depth * v.strips[s].is_watered[month] * wetland.per_depth * v.strip_state[s].area
    flows.diversion += days * taken
    flows.leakage += days * (reaching - offered)
    flows.returned += days * (taken - reaching + offered - applied)
    book_fields(v, w, CANAL, days * applied)


cdef inline double lacking(Wetlands v, Int w, Int s, Int month, Weather* weather) noexcept nogil:
    cdef double given = weather.rain * (1 - v.wetlands[w].runoff[month]) + v.strip_state[s].watering
    cdef double need = v.strips[s].coefficient[month] * weather.reference
    return max(need - given, 0.0) * v.strips[s].is_watered[month]


cdef inline void run_pumps(Wetlands v, Int w, Int month, Weather* weather, double most) noexcept nogil:
    """If they cannot give all, each crop gets the same share of what it lacks."""
    wetland, days = &v.wetlands[w], v.wetland_state[w].days
    cdef double kept = 1 - wetland.field_loss[<Int> DRIP] - wetland.tailwater[<Int> DRIP], wanted = 0
    for s in range(wetland.first_strip, wetland.end_strip):
        wanted += lacking(v, w, s, month, weather) * wetland.per_depth * v.strip_state[s].area / kept
    cdef double met = fraction(most, wanted)
    for s in range(wetland.first_strip, wetland.end_strip):
        v.strip_state[s].watering += met * lacking(v, w, s, month, weather)
    v.wetland_flow_state[w].diversion += days * met * wanted
    book_fields(v, w, DRIP, days * met * wanted)


cdef inline void book_fields(Wetlands v, Int w, Int way, double applied) noexcept nogil:
    wetland, flows = &v.wetlands[w], &v.wetland_flow_state[w]
    flows.leakage += applied * wetland.field_loss[way]
    flows.returned += applied * wetland.tailwater[way]
    flows.irrigation += applied * (1 - wetland.field_loss[way] - wetland.tailwater[way])
