"""A two-way loop with a small dispatch model. The hydrology is synthetic, and the grid is invented.

Each day the water system's pumping and hydropower set the price of power. When tomorrow's price is
high, the state's export pumps are held back, and San Luis makes up the difference.
"""

from datetime import date

import numpy as np

import acrefoot

#: Thermal plants in order of cost: GWh a day that they make together, and the price there in $/MWh.
MERIT_ORDER = ([0, 450, 600, 700, 780], [20, 30, 45, 80, 200])
DEAR = 65


def other_load(day: date) -> float:
    """GWh, with a peak in summer and a lull at weekends."""
    return 620 + 90 * np.cos(2 * np.pi * (day.timetuple().tm_yday - 215) / 365) - 70 * (day.weekday() > 4)


def price(day: date, pumping: float, hydropower: float) -> float:
    return float(np.interp(other_load(day) + pumping - hydropower, *MERIT_ORDER))


def simulate(responds: bool, years: int = 2) -> dict[str, float]:
    model = acrefoot.Model(years=years, seed=1, variables=[])
    pumping = hydropower = bill = energy = exported = 0.0
    while not model.finished:
        day = model.date
        if responds and price(day, pumping, hydropower) > DEAR:
            model.set("pump_export", {"HRO": 0.25 * model.get("pump_capacity", "HRO")})
        model.step()
        pumping, hydropower = model.get("energy_pumping").sum(), model.get("energy_generation").sum()
        energy += (at_banks := model.get("energy_pumping", "banks"))
        bill += at_banks * price(day, pumping, hydropower)
        exported += model.get("pump_export", "HRO")
    return {"exports, TAF a year": exported / years, "price paid at Banks, $/MWh": bill / energy}


if __name__ == "__main__":
    steady, shifted = simulate(responds=False), simulate(responds=True)
    for name in steady:
        print(f"{name}: {steady[name]:,.1f} ignoring prices, {shifted[name]:,.1f} with them")
