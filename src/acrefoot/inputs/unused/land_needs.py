"""What the keys of crops, soils, aquifers, wetlands and plans need."""

from ..schema.wetlands import crops_in
from .patterns import Patterns
from .setting import SIMULATOR, Need, Place, need

_FOLLOWED = "a `root_zone`, `farming`, `aquifers` or a `land.method`"


def _in_a_field(at: Place) -> bool:
    return at.id in at.setting.field_crops


def _in_a_wetland(at: Place) -> bool:
    return at.id in at.setting.wetland_crops


def _in_a_root_zone(at: Place) -> bool:
    return bool(at.system.root_zone) and (_in_a_field(at) or at.id in at.setting.mapped_crops)


def _is_grown(at: Place) -> bool:
    is_eaten = any(at.id in own.staples for own in at.system.communities.values())
    return _in_a_field(at) or _in_a_wetland(at) or at.id in at.setting.mapped_crops or is_eaten


def _is_farmed(at: Place) -> bool:
    """Whether anything values its harvest."""
    is_eaten = any(at.id in own.staples for own in at.system.communities.values())
    return bool(at.system.farming and _in_a_field(at)) or _in_a_wetland(at) or is_eaten


def _is_a_root_zones(at: Place) -> bool:
    """Of a soil."""
    system = at.system
    if not system.root_zone:
        return False
    mapped = system.raster.soils.values() if system.raster else ()
    return at.id in (system.root_zone.soil, *mapped, *(own.soil for own in system.districts.values()))


def _is_a_wetlands(at: Place) -> bool:
    return any(land.soil == at.id for own in at.system.wetlands.values() for land in own.lands.values())


def _has_a_water_table(at: Place) -> bool:
    raster = at.system.raster
    return bool(raster and raster.water_table if at.setting.command == "recharge" else at.system.aquifers)


def _is_a_method_in_use(at: Place) -> bool:
    system = at.system
    schemes = [own.scheme for own in system.wetlands.values() if own.scheme]
    named = [system.land.method, *(crop.method for crop in system.crops.values())]
    named += [method for district in system.districts.values() for method in district.methods.values()]
    return at.id in named + [works.method for own in schemes for works in (own.gravity, own.drip) if works]


def _has_a_crop_with_no_method(at: Place) -> bool:
    """A private user's crops, and those of records, take the district's `loss_factor` too."""
    system = at.system
    has_others = system.records.crop_areas or any(at.id in own.hosts for own in system.private_users.values())
    crops = system.land.water_use if has_others else at.part.crops
    return any(not (at.setting.has_land and system.method_of(at.id, crop)) for crop in crops)


def _has_towns(at: Place) -> bool:
    own = at.part
    return bool(own.municipal or own.demand or own.follows_allocation or at.system.records.demand)


def _has_a_community(at: Place) -> bool:
    return any(own.wetland == at.id for own in at.system.communities.values())


_CROPS = [
    need(
        "land.{index, water_use, rain, effective_rain, seepage, spill, reuse}",
        "without a district that has `crops`",
        lambda at: at.setting.field_crops or at.system.root_zone,
    ),
    need(
        "land.effective_rain",
        "without `land.rain`",
        lambda at: at.system.land.rain or (at.setting.command == "plan" and at.system.root_zone),
    ),
    need(
        "land.rain",
        "without `effective_rain` or a `root_zone`",
        lambda at: at.system.land.effective_rain or at.system.root_zone,
    ),
    need("crops.*", "unless a district, a wetland or a raster has the crop", _is_grown),
    need(
        "crops.*.{root_depth, depletion}",
        "without a `root_zone`",
        lambda at: _in_a_root_zone(at) or _in_a_wetland(at),
    ),
    need(
        "crops.*.{leaf_area, ndvi, coefficient, season, allowed_depletion}",
        "without a `root_zone`",
        _in_a_root_zone,
    ),
    need("crops.*.{price, cost}", "without `farming`", _is_farmed, SIMULATOR),
    need("crops.*.perennial", "without `farming`", lambda at: at.system.farming and _in_a_field(at)),
    need(
        "crops.*.{harvest, yield_response}",
        f"without {_FOLLOWED}",
        lambda at: at.setting.has_land or _in_a_wetland(at),
        SIMULATOR,
    ),
    need("crops.*.{sown, stages, rooting, waterlogging}", "unless a wetland has the crop", _in_a_wetland),
    need("methods.*", "unless the land, a crop, a district or a scheme names it", _is_a_method_in_use),
]

_SOILS = [
    need(
        "soils.*",
        "without a `root_zone` or a wetland that has the soil",
        lambda at: _is_a_root_zones(at) or _is_a_wetlands(at),
    ),
    need(
        "soils.*.{slope, capillary_rise, extinction_depth}",
        "without a `root_zone` that has the soil",
        _is_a_root_zones,
    ),
    need(
        "soils.*.{capillary_rise, extinction_depth}",
        "without `aquifers`, or for a raster a map of the `water_table`",
        _has_a_water_table,
    ),
    need("soils.*.extinction_depth", "without `capillary_rise`", lambda at: at.part.capillary_rise),
    need(
        "soils.*.slope",
        "beside the raster's `elevation`, which gives the slopes",
        lambda at: not (at.system.raster and at.system.raster.elevation),
        ("recharge",),
    ),
    need("raster.soils", "without a map of `soil`", lambda at: at.table.soil),
    need(
        "root_zone.storm_days",
        "unless the rain comes from `land.rain`, and not from a series",
        lambda at: at.system.land.rain and not at.table.rain,
    ),
]

_DISTRICTS = [
    need("districts.*.soil", "without a `root_zone`", lambda at: at.system.root_zone),
    need(
        "districts.*.{soil, methods, loss_factor}",
        "without `crops`",
        lambda at: at.setting.has_crops(at.id),
    ),
    need(
        "districts.*.loss_factor", "where each crop has a `method` in its place", _has_a_crop_with_no_method
    ),
    need("districts.*.{town_return, wastewater}", "without `municipal` demand", _has_towns),
    need("districts.*.drains_to", "beside `returns`, which replaces it", lambda at: not at.part.returns),
    need(
        "farming.replanting",
        "without a `perennial` crop",
        lambda at: any(crop.perennial for crop in at.system.crops.values()),
    ),
    need(
        "farming.lift_cost",
        "without `aquifers`, or a pumping plant that gives its `private_wells` a `lift`",
        lambda at: (
            at.system.aquifers
            or any(own.lift and own.private_wells for own in at.system.pumping_plants.values())
        ),
    ),
]

_AQUIFERS = [
    need("aquifers.*.sustainable_yield", "without a `pumping_limit`", lambda at: at.system.pumping_limit),
    need(
        "aquifers.*.top",
        "unless another cell lists this one as `below`",
        lambda at: any(at.id in cell.below for cell in at.system.aquifers.values()),
    ),
    need(
        "aquifers.*.{bottom, drawdown}",
        "without wells; list their users in `under` or `wells`",
        lambda at: at.part.under or at.part.wells,
        SIMULATOR,
    ),
    need("aquifers.*.streams.*.rise", "without a `gauge`", lambda at: at.table.gauge),
]

_WETLANDS = [
    need("wetlands.*.upland_rain", "without an `upland_share`", lambda at: at.part.upland_share),
    need(
        "wetlands.*.{cultivated, scheme}.{harvest, costs}.*",
        "unless that land's `rotations` have the crop",
        lambda at: any(at.keys[-1] in crops_in(own) for own in at.part.lands[at.keys[2]].rotations),
    ),
    need("wetlands.*.natural.usable", "without `plants`", lambda at: at.table.plants),
    need("wetlands.*.scheme.fee", "without a community to pay it", _has_a_community),
]

PLAN_NEEDS = [
    # A contract matters to a plan only where it lets its holders divert beyond their rights.
    Need(Patterns("contracts"), None, lambda at: at.system.rights, ("plan",)),
    need(
        "plan.{depletion_damage, most_drawdown, climate.recharge}",
        "without `aquifers`",
        lambda at: at.system.aquifers,
    ),
    need(
        "plan.climate.runoff",
        "without a reservoir's `inflow` or a gauge's `gains`",
        lambda at: (
            any(dam.inflow for dam in at.system.reservoirs.values())
            or any(gauge.gains for gauge in at.system.gauges.values())
        ),
    ),
    need(
        "plan.climate.rain",
        "without `land.rain`, a `root_zone` or a lake with a `curve`; a wetland has its own `weather`",
        lambda at: at.system.land.rain or at.system.root_zone or at.system.has_curves,
    ),
    need(
        "plan.furrow_inflow",
        "without a method that has a `furrow`",
        lambda at: any(method.furrow for method in at.system.methods.values()),
    ),
]

LAND_NEEDS = [*_CROPS, *_SOILS, *_DISTRICTS, *_AQUIFERS, *_WETLANDS]
