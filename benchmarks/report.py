"""Measures reports of California: their size, the time to write them, and how soon a browser can use them.

All hydrology is synthetic. It needs chromium and chromedriver.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from meter import metered

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browsing import Reader, opened_browser

MOST_MEGABYTES, MOST_SECONDS = 10, 3
TRIALS = 3


def read(page: Path, width: int) -> tuple[float, float, float]:
    """In a new browser: seconds until the first charts are drawn, the page's processor seconds until then,
    and the seconds from a search for a district until its charts are drawn."""
    with opened_browser() as browser:
        browser.execute_cdp_cmd("Performance.enable", {})
        began = time.perf_counter()
        reader = Reader(browser, page, width)
        reader.chart("Map")  # which on a phone is below the opening
        opened = time.perf_counter()
        metrics = browser.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
        reader.search("Westlands")
        searched = time.perf_counter()
        reader.check()
    used = next(own["value"] for own in metrics if own["name"] == "ProcessTime")
    return opened - began, used, searched - opened


def measure(name: str, page: Path, *results: Path) -> tuple[float, float]:
    """Returns its megabytes, and its seconds to open."""
    cost = metered("report", *map(str, results), "--out", str(page))
    megabytes, slowest = page.stat().st_size / 1e6, 0.0
    written = f"{cost.seconds:.1f} s ({cost.processor_seconds:.1f} s of processor), {cost.megabytes:.0f} MB"
    print(f"{name}: {megabytes:.1f} MB, written in {written}", flush=True)
    for width in (1300, 390):
        opening, used, searching = map(median, zip(*(read(page, width) for _ in range(TRIALS)), strict=True))
        times = f"opens in {opening:.1f} s ({used:.1f} s of processor); a district takes {searching:.1f} s"
        print(f"  at {width} pixels it {times}", flush=True)
        slowest = max(slowest, opening)
    return megabytes, slowest


def main(folder: Path, members: int) -> None:
    present, repair, study, page = (folder / name for name in ("a.h5", "b.h5", "study", "page.html"))
    metered("run", "--years", "20", "--out", str(present))
    megabytes, seconds = measure("A run of 20 years", page, present)
    metered("run", "--years", "20", "--scenario", "friant-kern-repair", "--out", str(repair))
    measure("Two such runs compared", page, present, repair)
    metered("ensemble", "--members", str(members), "--years", "20", "--out", str(study))
    larger, _ = measure(f"{members:,} members of 20 years", page, study)
    if megabytes >= MOST_MEGABYTES or larger > megabytes or seconds > MOST_SECONDS:
        sys.exit(
            f"A run's report should be under {MOST_MEGABYTES} MB, open in {MOST_SECONDS} s, and be the larger"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), int(sys.argv[1]) if sys.argv[1:] else 1000)
