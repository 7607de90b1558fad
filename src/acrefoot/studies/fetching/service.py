"""The CSV service of the California Data Exchange Center, with retries and a cache."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import numpy as np

from ...errors import InputError
from ...inputs.tables.cells import setting
from ...inputs.tables.missing import screen, without_codes
from ...inputs.tables.numbers import number_of
from ...inputs.tables.publishers import Row, cdec_rows
from ...inputs.text import decoded, read_bytes
from ...inputs.units import conversion, usual_spelling
from ...results.output import replacing
from ...version import VERSION

URL = "https://cdec.water.ca.gov/dynamicapp/req/CSVDataServlet"
FIRST_PAUSE = 1.0  # seconds before the first retry; each later one is twice as long
_MOST_BYTES = 10**8
#: An outlier this large is a fault. A smaller one may be a dry stream's flood, so a run is left to judge it.
_ABSURD = 1e6
#: Values newer than this are still arriving and being revised, so they are asked for again each time.
_SETTLED = timedelta(days=60)
#: Raises an `InputError` for rows that must not be used or kept.
Check = Callable[[list[Row]], None]


class Request(NamedTuple):
    stations: tuple[str, ...]
    sensor: int
    hourly: bool
    start: date
    end: date

    @property
    def query(self) -> str:
        fields = {
            "Stations": ",".join(self.stations),
            "SensorNums": self.sensor,
            "dur_code": "H" if self.hourly else "D",
            "Start": self.start,
            "End": self.end + timedelta(days=self.hourly),  # to reach the last day's later hours
        }
        return urlencode(fields, safe=",")


class ServiceError(OSError):
    """The service gave no usable answer."""


@dataclass
class Service:
    url: str
    cache: Path
    timeout: float
    retries: int
    #: Further codes for a missing value.
    missing: Collection[str] = ()
    asked: int = 0
    cached: int = 0

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.url)
            is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_sound = False
        if not (is_sound and self.url.isascii() and " " not in self.url):
            raise InputError(f"url: found {self.url}; give a plain address that begins with http")

    def rows(self, request: Request, check: Check) -> list[Row]:
        """Empty if the stations lack the sensor. That answer is not kept, since it may be a passing fault."""
        address = f"{self.url}{'&' if '?' in self.url else '?'}{request.query}"
        name = f"{request.start}-sensor-{request.sensor}-{hashlib.sha256(address.encode()).hexdigest()[:16]}"
        file = self.cache / f"{name}.csv"
        try:
            rows = _rows(read_bytes(file, _MOST_BYTES), check, self.missing)
            self.cached += 1
        except InputError:  # it is not there, or is damaged
            reply, rows = self._ask(address, check)
            self.asked += 1
            if rows and request.end < date.today() - _SETTLED:
                self.cache.mkdir(parents=True, exist_ok=True)
                with replacing(file) as temporary:
                    temporary.write_bytes(reply)
        return rows

    def _ask(self, address: str, check: Check) -> tuple[bytes, list[Row]]:
        from http.client import HTTPException
        from urllib.error import HTTPError

        fault, header = "", b""
        for attempt in range(self.retries + 1):
            time.sleep(min(FIRST_PAUSE * 2.0 ** min(attempt - 1, 10), 60) if attempt else 0)
            try:
                reply = self._get(address)
                rows = _rows(reply, check, self.missing)
            except (OSError, HTTPException, InputError) as error:
                fault = str(error if isinstance(error, HTTPError) else getattr(error, "reason", error))
                if isinstance(error, HTTPError) and error.code < 500 and error.code not in (408, 429):
                    break
                continue
            if rows or header:  # the header alone is believed the second time
                return reply, rows
            header, fault = reply, ""
        if not fault:
            return header, []
        raise ServiceError(f"{address}: {fault}; the same command goes on from the replies that were kept")

    def _get(self, address: str) -> bytes:
        from urllib import request

        asked = request.Request(address, headers={"User-Agent": f"acrefoot/{VERSION}"})
        reply, until = bytearray(), time.monotonic() + 10 * self.timeout
        with request.urlopen(asked, timeout=self.timeout) as response:
            while piece := response.read1(2**16):
                reply += piece
                if len(reply) > _MOST_BYTES or time.monotonic() > until:
                    raise ServiceError("the reply does not end")
            if response.length:
                raise ServiceError("the reply was cut short")
        return bytes(reply)


def _rows(reply: bytes, check: Check, missing: Collection[str]) -> list[Row]:
    lines = decoded(Path("the reply"), reply).split("\n")
    if (rows := cdec_rows("the reply", lines)) is None:
        raise InputError("the reply is not the service's table" if reply.strip() else "the reply was empty")
    gaps = {code.lower() for code in missing}
    rows = [row._replace(value="") if row.value.lower() in gaps else row for row in rows]
    for row in (row for row in rows if number_of(row.value) is None):
        advice = f"if it marks a gap, {setting('missing', row.value[:60])}"
        raise InputError(f'the reply: line {row.line}: "{row.value[:60]}" is not a number ({advice})')
    check(rows)
    return rows


def daily_means(rows: list[Row], unit: str) -> dict[str, float]:
    """Of one station's sensor, by day. Missing values are dropped before they are converted."""
    written = without_codes(np.array([number_of(row.value) for row in rows], float))
    found = screen(written, written)
    is_gap = (
        np.isnan(written) | found.codes | found.large_codes | (found.outliers & (np.abs(written) >= _ABSURD))
    )
    days, factor = defaultdict(list), conversion(usual_spelling(rows[0].unit), unit)
    for at in np.flatnonzero(~is_gap):
        days[rows[at].day].append(float(written[at]) * factor)
    # Half of a day's hours are enough.
    return {
        day: sum(own) / len(own) for day, own in days.items() if rows[0].duration != "H" or len(own) >= 12
    }
