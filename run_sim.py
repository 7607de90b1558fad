"""Simulates 20 synthetic years of California under present-day rules, and prints a few results."""

import acrefoot

results = acrefoot.run("california", "present", years=20, seed=0, out="results.h5", progress=True)

exports = results["pump_export"].resample(time="YS-OCT").sum().to_pandas()
exports["SWP allocation, %"] = (
    100 * results["contract_allocation"].sel(contract="tableA").resample(time="YS-OCT").last()
)
exports.index = (exports.index.year + 1).rename("water year")

print("Exports from the Delta in TAF, with synthetic hydrology:")
print(exports.round().astype(int).to_string())
print("Daily results are in results.h5")
