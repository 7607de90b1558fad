"""Makes the pictures of the tutorials and of the report, by following the tutorials.

    python docs/write_pictures.py [TUTORIAL ...]

The report's pictures need Chromium and chromedriver.
"""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent
PICTURES = DOCS / "pictures"
sys.path.insert(0, str(DOCS.parent / "tests"))

from browsing import Reader, opened_browser  # noqa: E402
from following import follow  # noqa: E402


def photograph(report: Path) -> None:
    with opened_browser() as browser:
        reader = Reader(browser, report)
        browser.save_screenshot(str(PICTURES / "report.png"))
        reader.search("Westlands")
        browser.save_screenshot(str(PICTURES / "report-district.png"))


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(page.stem for page in (DOCS / "tutorials").glob("*.md")):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            follow(DOCS / "tutorials" / f"{name}.md")
            for picture in Path().glob("*.png"):
                shutil.copy(picture, PICTURES)
            if name == "california":
                photograph(Path("present.html").resolve())
