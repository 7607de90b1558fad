"""What can set a release, an export, a delivery or a diversion, in words. One is recorded every day."""

from ..institutions.tables import Limit

_OUTFLOW = {
    "minimum_outflow": "The delta's minimum outflow",
    "salinity": "The outflow that holds back the delta's salt",
}
_OWN_RULE = {"own_rule": "Its agent's own rule, written in Python"}
#: `{at}` stands for the gauge or link in the variable that ends in `_at`.
RELEASE = {
    "nothing_asked": "No rule or order asked for water",
    "minimum_release": "The minimum release at the dam",
    "restoration_release": "The restoration release",
    "pass_inflow": "The share of inflow that must pass the dam",
    "yearly_release": "Its yearly release, on the monthly pattern",
    "balancing": "Balancing its storage with another reservoir's",
    "power_target": "The target of its powerhouse",
    "gauge_standard": "The flow standard at {at}",
    **_OUTFLOW,
    "exports": "Releases for its project's exports",
    "customary_release": "Its customary release for the season",
    "canal_orders": "Contractors' orders through its canals",
    "intake_orders": "Orders for the intake at {at}",
    "flood_offer": "Flood water that districts took",
    "early_release": "Clearing space ahead of a forecast spill",
    "flood_curve": "Storage above the flood curve, less the operator's margin",
    "spillway": "Spill from a full reservoir",
    "outlets": "The capacity of its outlets",
    "dead_pool": "Storage at the dead pool",
    **_OWN_RULE,
}
EXPORT = {
    "pump_capacity": "The pumps' permitted capacity, less outages",
    "storage_full": "Room in the reservoir that it fills",
    "reverse_flow": "The limit on reverse flow in the delta",
    "spring_limit": "The spring limit on exports",
    "export_cap": "The cap on exports while outflow is low",
    "export_ratio": "The largest share of inflow that may be exported",
    **_OUTFLOW,
    "stored_water": "The stored water that its project chose to release",
    "rule_curve": "The rule curve of the reservoir that it fills",
    "drought_reserve": "The reserve that its reservoirs keep for standards in a drought",
    "export_share": "Its share of the exports that standards allow with no extra outflow",
    "least_export": "The least pumping that its project releases water for",
}
DELIVERY = {
    "demand": "Its demand, as far as canals can serve it",
    "curtailment": "The curtailment of its demand",
    "rationing": "Rationing, to make its supply last the year",
    "kept_for_carryover": "Its choice to carry the rest of its supply over",
    "supply_used": "Its allocation, which is used up",
    "not_in_storage": "Its part of the water now in the reservoir",
    "river_flow": "The flow that minimum flows and senior rights leave in the river",
    "right_used": "The flow or the yearly volume of its right",
    "canal_capacity": "The capacity of {at}",
    "canal_reversed": "Recovered water flowing the other way in {at}",
    "out_of_reach": "Having no way to bring the rest of its supply to its fields",
    "no_canal": "Having no demand that canals can serve",
    "no_contract": "Having no contract volume that a canal brings to it",
    **_OWN_RULE,
}
DIVERSION = {
    "demand": "What its holders still needed, or had room to store",
    "right_used": "Its own flow, yearly volume or bypass flow, or the excess in the delta",
    "river_flow": DELIVERY["river_flow"],
    "canal_capacity": DELIVERY["canal_capacity"],
}


def codes(limits: dict[str, str]) -> dict[str, int]:
    return {name: int(Limit[name.upper()]) for name in limits}
