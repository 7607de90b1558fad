"""A mock of the California Data Exchange Center, on loopback."""

import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pandas as pd

HEADER = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\r\n"
UNITS = {15: "AF", 82: "INCHES", 3: "INCHES", 45: "INCHES"}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mock, query = self.server, {k: v[0] for k, v in parse_qs(urlsplit(self.path).query).items()}
        mock.queries.append(query)
        body, fault = HEADER + "".join(self.rows(query)), mock.faults.pop(0) if mock.faults else None
        if isinstance(fault, int):
            return self.send_error(fault)
        if fault == "slow":
            return time.sleep(0.4)
        body = {"empty": "", "header": HEADER, "page": "<html>Down</html>", "torn": body[:-9]}.get(
            fault, body
        )
        self.send_response(200)
        if fault == "cut":
            self.send_header("Content-Length", len(body) + 100)
        self.end_headers()
        return self.wfile.write(body.encode())

    def rows(self, query):
        sensor, duration = int(query["SensorNums"]), query["dur_code"]
        unit = UNITS.get(sensor, "CFS")
        for station in query["Stations"].split(","):
            if (series := self.server.series.get((station, sensor, duration))) is not None:
                own = series[query["Start"] : query["End"]]
                times, later = (days.strftime("%Y%m%d %H%M") for days in (own.index, own.index.shift(1, "D")))
                for when, observed, value in zip(times, later, own.astype(object).fillna("---"), strict=True):
                    yield f"{station},{duration},{sensor},X,{when},{observed},{value}, ,{unit}\r\n"

    def log_message(self, *_):
        pass


@contextmanager
def serving(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr("acrefoot.studies.fetching.service.FIRST_PAUSE", 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.series, server.faults, server.queries = {}, [], []
        server.url = f"http://127.0.0.1:{server.server_port}/CSVDataServlet"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def first_year(data):
    return (
        pd.read_csv(data / "observed" / name, index_col="date", parse_dates=True)[:"1997-09-30"]
        for name in ("forcing.csv", "targets.csv", "snow_pillows.csv.gz")
    )


def california_stations(data):
    forcing, targets, pillows = first_year(data)
    # The stations, as the record's own notes list them.
    keys = ["SHA", "ORO", "YRS", "FOL", "NML", "DNP", "EXC", "MIL", "PFT", "KWH", "SUC", "ISB"]
    dams = ["SHA", "ORO", "BUL", "FOL", "NML", "DNP", "EXC", "MIL", "PNF", "TRM", "SCC", "ISB"]
    rivers = ["BND", "FTO", "YRS", "FOL", "NML", "TLG", "MRC", "SJF", "KGF", "TRM", "SCC", "KRI"]
    served = {(station, 82): pillows[station] for station in pillows}
    for key, dam, gauge in zip(keys, dams, rivers, strict=True):
        served[dam, 15], served[gauge, 8] = targets[f"{key}_storage"], forcing[f"{key}_fnf"] * 43560 / 86400
        served[("YRS", 41) if key == "YRS" else (dam, 23)] = targets[f"{key}_otf"]
        served |= {(dam, 76): forcing[f"{key}_inf"]} if key != "YRS" else {}
        served |= {(dam, 74): forcing[f"{key}_evap"]} if dam not in ("PNF", "TRM", "ISB") else {}
    for key, gauge in {"SHA": "WLK", "ORO": "GRL", "YRS": "MRY", "NML": "OBB", "DNP": "LGN"}.items():
        served[gauge, 41] = targets[f"{key}_downstream"]
    served |= {
        ("LUS", 15): targets["SLS_storage"],
        ("SLF", 15): targets["SLF_storage"],
        ("OMR", 41): targets["OMR"],
    }
    served["ORO", 45] = forcing["ORO_precip"]
    return {(*key, "D"): series for key, series in served.items()}
