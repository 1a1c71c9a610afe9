"""A stand-in for OpenGWAS on loopback, with its limits, blanks and failures. It is simulated."""

import json
import re
import secrets
import threading
import time
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
from scipy.special import ndtr

LOCI = 300
REGION = "22:20000000-20200000"
DISEASE = {"ncase": 60_000, "ncontrol": 120_000, "sample_size": 180_000, "unit": "log odds"}
EUROPEAN = {
    "population": "European",
    "sex": "Males and Females",
    "author": "Simulated",
    "year": 2020,
}
STUDIES = {
    "ieu-a-2": {"trait": "Body mass index", "unit": "SD", "sample_size": 300_000, "pmid": 1},
    "ieu-a-7": {"trait": "Coronary heart disease", **DISEASE},
    "ieu-a-300": {"trait": "LDL cholesterol", "unit": "SD", "sample_size": 300_000.0},
    "ukb-b-1": {"trait": "Body mass index (BMI)", "unit": "SD", "sample_size": 450_000},
    "ukb-b-2": {"trait": "Heart attack", **DISEASE, "unit": "SD"},
    "ukb-e-1": {"trait": "Waist", "sample_size": 300_000},
    "bbj-a-1": {
        "trait": "Body mass index",
        "population": "East Asian",
        "sex": "Females",
        "sample_size": 8_000,
    },
    "odd-1": {
        "trait": "**<img src=x>** $a$ [b](c)\t=1",
        "unit": "NA",
        "sample_size": "",
        "year": None,
    },
    "private-1": {"trait": "Unpublished"},
}


@cache
def tables():
    """Each locus has three SNPs, of which the first is the strongest. A dense region follows."""
    rng = np.random.default_rng(7)
    locus, neighbour = np.divmod(np.arange(3 * LOCI), 3)
    chromosome = np.r_[1 + locus % 21, np.full(200, 22)]
    position = np.r_[
        (1 + locus // 21) * 12_000_000 + 500 * neighbour, 20_000_000 + 1_000 * np.arange(200)
    ]
    size, eaf = len(position), rng.uniform(0.15, 0.4, len(position)).round(4)
    peak = 0.12 * np.exp(-np.abs(np.arange(200) - 100) / 4)

    def effects(at):
        own = rng.uniform(0.03, 0.06, LOCI) * rng.choice([-1, 1], LOCI) * at
        return np.r_[own[locus] * 0.55**neighbour, np.zeros(200)]

    def table(beta, se):
        se = (se / np.sqrt(2 * eaf * (1 - eaf))).round(7)
        beta = (beta + se * rng.normal(size=size)).round(7)
        columns = {"rsid": [f"rs{at + 1}" for at in range(size)], "chr": chromosome.astype(str)}
        columns |= {"position": position, "ea": "A", "nea": "G", "eaf": eaf, "beta": beta, "se": se}
        return pd.DataFrame(columns | {"p": 2 * ndtr(-np.abs(beta / se))})

    which = np.arange(LOCI)
    bmi, ldl = (
        effects(which < 200) + np.r_[np.zeros(3 * LOCI), peak],
        effects((which >= 200) & (which < 270)),
    )
    heart = 0.4 * bmi + 0.5 * ldl + 3 * effects(which >= 270)
    found = {
        "ieu-a-2": table(bmi, 0.0018),
        "ieu-a-7": table(heart, 0.005),
        "ieu-a-300": table(ldl, 0.0018),
    }
    found |= {"ukb-b-1": table(effects(1), 0.0015), "ukb-b-2": table(heart * 2 / 9, 0.0011)}
    found |= {
        "ukb-e-1": table(bmi, 0.0018),
        "bbj-a-1": table(0 * bmi, 0.011),
        "odd-1": table(bmi, 0.0018),
    }
    return found | {"private-1": found["odd-1"]}


def clumped(table, threshold=5e-8, kb=10_000):
    left, kept = table[table["p"] < threshold].sort_values("p"), []
    while len(left):
        top = left.iloc[0]
        kept.append(left.index[0])
        left = left[
            (left["chr"] != top["chr"]) | ((left["position"] - top["position"]).abs() > kb * 1000)
        ]
    return table.loc[kept]


class StandIn(ThreadingHTTPServer):
    """`failures` has what happens in place of the nth request, counting from 1."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/api/"
        self.token = f"eyJ{secrets.token_hex(20)}.{secrets.token_hex(20)}.x-_y"
        self.requests, self.failures, self.tables = [], {}, dict(tables())

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def asked(self, path):
        return [body for each, body, _ in self.requests if each == path]

    def answer(self, path, body):
        seen = {
            key: {"id": key} | EUROPEAN | about
            for key, about in STUDIES.items()
            if "private" not in key
        }
        if path == "gwasinfo":
            return 200, seen if body is None else [seen[key] for key in body["id"] if key in seen]
        if path == "tophits" and not 0 < body["pval"] <= 0.01:
            return 400, {"message": "The threshold is out of range."}
        if path == "associations" and not 0 < len(body["id"]) * len(body["variant"]) <= 64:
            return 400, {"message": "Too many or too few variants."}
        if not isinstance(body.get("kb", 1), int):
            return 400, {"message": "kb must be whole."}
        rows = []
        for key in filter(seen.__contains__, body["id"]):
            table = self.tables[key]
            if path == "associations":
                own = [
                    row for each in body["variant"] for row in _found(table, each, body["proxies"])
                ]
            elif body["preclumped"]:
                own = clumped(table, min(5e-8, body["pval"])).to_dict("records")
            else:
                own = clumped(table, body["pval"], body["kb"]).to_dict("records")
            blanked = ({name: "" if pd.isna(v) else v for name, v in row.items()} for row in own)
            rows += ({"id": key, "trait": seen[key]["trait"], "n": ""} | row for row in blanked)
        return 200, rows


def _found(table, variant, proxies):
    if place := re.fullmatch(r"(\w+):(\d+)(?:-(\d+))?", variant):
        inside = table["position"].between(int(place[2]), int(place[3] or place[2]))
        return table[(table["chr"] == place[1]) & inside].to_dict("records")
    if not proxies:
        return table[table["rsid"] == variant].to_dict("records")
    # As in the service, a SNP that has proxies need not be among them itself.
    near = table[table["rsid"] == f"rs{int(variant[2:]) + 1}"].to_dict("records")
    about = {"rsid": variant, "proxy": True, "target_snp": variant}
    return [row | about | {"proxy_snp": row["rsid"]} for row in near]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        size = int(self.headers.get("Content-Length", 0))
        path, body = self.path.removeprefix("/api/"), json.loads(self.rfile.read(size) or "null")
        self.server.requests.append((path, body, dict(self.headers)))
        failure = self.server.failures.get(len(self.server.requests))
        if failure == "silence":
            time.sleep(1)
        elif isinstance(failure, tuple):
            self._send(*failure)
        elif (given := self.headers.get("Authorization")) != f"Bearer {self.server.token}":
            self._send(401, {"message": f"Invalid token {given}"})
        else:
            self._send(*self.server.answer(path, body), is_cut=failure == "cut")

    do_POST = do_GET

    def _send(self, status, content, headers=(), *, is_cut=False):
        data = (content if isinstance(content, str) else json.dumps(content)).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(data), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(data[: len(data) // 2] if is_cut else data)

    def log_message(self, *_):
        pass
