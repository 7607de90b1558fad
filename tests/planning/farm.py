"""A farm below a dam, whose plans can be worked out by hand, in Mm3, hectares and euros."""

from acrefoot.studies.calibration.scenario import inline

#: 1,000 ha that use 10 Mm3, and clear 1,000 a hectare. At a share s of them, water is worth 0.2 (1 - s).
FARM = {
    "name": "tiny",
    "first_month": 1,
    "units": {"volume": "Mm3", "flow": "Mm3/year", "area": "ha", "depth": "mm", "currency": "EUR"},
    "series": {"q": {"normal": [6] * 12}},
    "reservoirs": {"lake": {"capacity": 1e-9, "initial_storage": 0, "inflow": "q", "river": "g"}},
    "gauges": {"g": {}},
    "canals": {"weir": {"intake": "g", "nodes": {"farm": {}}}},
    "land": {"water_use": {"hay": 1000}},
    "crops": {"hay": {"harvest": 10, "price": 200, "cost": 1000}},
    "districts": {"farm": {"crops": {"hay": 1000}, "well_capacity": 0}},
    "farming": {"planting_day": "01-01"},
    "plan": {"step": "year"},
}
#: A flow of 1 Mm3/year gives this much in the 365 days of the first year.
YEAR = 365 / 365.25


def written(path, system):
    path.write_text("\n".join(f"{key} = {inline(value)}" for key, value in system.items()))
    return path


def yearly(variable):
    return variable.resample(time="YS").sum().values.squeeze()
