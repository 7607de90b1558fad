"""Writes the synthetic gauge's file that the tutorial on your own basin reads."""

from pathlib import Path

import acrefoot

CFS = 1 / 0.3048**3
HEADER = """\
# SYNTHETIC DATA. This river and its gauge do not exist. The flows were drawn by acrefoot's generator,
# and are laid out like a file of daily values from the US Geological Survey.
#
#    TS   parameter     statistic     Description
#     1       00060     00003     Discharge, cubic feet per second (Mean)
#
agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd
5s\t15s\t20d\t14n\t10s
"""

flow = (CFS * acrefoot.generate("valley", start="2005-10-01", years=15, seed=4)["river"]).map("{:.0f}".format)
flow["2011-01-08":"2011-01-16"] = "Ice"
rows = "".join(f"NONE\t00000001\t{day:%Y-%m-%d}\t{value}\tA\n" for day, value in flow.items())
(Path(__file__).parent / "tutorials" / "gauge.txt").write_text(HEADER + rows, encoding="utf-8")
