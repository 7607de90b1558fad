import numpy as np
import pytest
from tiny import lake, simulate

from acrefoot import InputError
from acrefoot.inputs.units import LENGTH, VOLUME, unit_of

CUBIC_FOOT, ACRE_FOOT, GALLON, DAY = 0.028316846592, 1233.48183754752, 0.003785411784, 86400
#: Cubic metres, or metres, in each amount or in a day of each rate.
SIZES = {
    (VOLUME, "day", CUBIC_FOOT * DAY): "CFS|ft^3/s|ft3 s-1|cubic feet per second|cu. ft/sec|second-feet",
    (VOLUME, "day", 1000 * CUBIC_FOOT * DAY): "kcfs|KCFS|1000 cfs|thousand cfs",
    (VOLUME, "day", DAY): "m3/s|m**3/s|m^3 s^-1|m3.s-1|m³ s⁻¹|m3s-1|M3S|cumecs|CMS|cubic metres per second",
    (VOLUME, "day", 86.4): "l/s|L/s|litres per second|lps|l s-1",
    (VOLUME, "day", 1000): "ML/day|Ml/d|ML/D|megalitres per day|ML d-1|dam3/day|1000 m3/d|MLD",
    (VOLUME, "day", 1e6 * GALLON): "MGD|mgd|Mgal/d|million gallons per day|million US gallons a day",
    (VOLUME, "day", 1440 * GALLON): "gpm|gal/min",
    (VOLUME, "day", 24): "m3/h|m3 per hour",
    (VOLUME, "day", 1000 * ACRE_FOOT): "TAF/day|1000 acre_foot d-1|taf_per_day",
    (VOLUME, "month", ACRE_FOOT): "ac-ft/month|(AF/mo)|acre-feet per month",
    (VOLUME, "year", 1e6): "hm3/yr|Mm3/year|MCM per annum|hm3/a",
    (VOLUME, "", 1e6): "Mm3|hm3|hm³|MCM|GL|10^6 m3|10⁶ m³|1e6 m3|million m3|millions of cubic meters|Mio. m3",
    (VOLUME, "", 1000 * ACRE_FOOT): "TAF|kaf|1,000 acre-feet|1000AF|x1000 ac-ft|1000s of acre feet|KAC-FT",
    (VOLUME, "", CUBIC_FOOT * DAY): "cfs-days|sfd",
    (VOLUME, "", 1e9): "km3|BCM",
    (VOLUME, "", 1): "m3|kilolitre|kL",
    (VOLUME, "", 0.764554857984): "yd3|cubic yards",
    (LENGTH, "", 0.001): "mm|kg m-2|kg/m2",
    (LENGTH, "day", 86.4): "kg m-2 s-1|mm/s",
    (LENGTH, "", 0.0254): "in|INCHES",
}  # fmt: skip


@pytest.mark.parametrize(("meant", "spellings"), SIZES.items())
def test_a_unit_is_known_however_it_is_spelt(meant, spellings):
    for spelling in spellings.split("|"):
        unit = unit_of(spelling)
        assert unit, spelling
        assert (unit.dimensions, unit.per, unit.size) == (*meant[:2], pytest.approx(meant[2])), spelling


@pytest.mark.parametrize(
    "text", ["", "?", "mean", "degF", "m3/s/s", "day", "0 cfs", "9**9**9**9", "cfs or AF"]
)
def test_what_is_not_a_unit_with_a_factor_is_not_taken_for_one(text):
    assert unit_of(text) is None or unit_of(text).dimensions == ()


@pytest.mark.parametrize(
    ("volume", "flow", "daily"),
    [
        ("ML", "ML/day", 1),
        ("ML", "l/s", 0.0864),
        ("hm3", "m³/s", 0.0864),
        ("GL", "Ml/d", 0.001),
        ("MG", "MGD", 1),
        ("AF", "kcfs", 86_400_000 / 43560),
    ],
)
def test_a_system_may_be_in_any_of_the_fields_units(volume, flow, daily):
    units = {"volume": volume, "flow": flow}
    result = simulate(2, {"q": [2, 2]}, units=units, reservoirs={"lake": lake(0, inflow="q")})
    np.testing.assert_allclose(result("reservoir_storage", "lake"), [2 * daily, 4 * daily])


def test_a_unit_that_a_system_cannot_be_in_is_refused_with_those_that_it_can():
    with pytest.raises(InputError, match=r"units.flow: .*ML/day"):
        simulate(units={"flow": "furlongs"})
