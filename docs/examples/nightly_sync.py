"""Push the day's devices and work orders to RiskWeb, run the assessment, and pull the ranking.

    RISKWEB_URL=https://riskweb.example RISKWEB_TOKEN=... python nightly_sync.py \\
        devices.json work-orders.json > ranking.csv

Each file is a JSON list of records, as the API's manual gives them under `bulk/`. Sending a record
again changes nothing, so after any failure simply run it again. It needs `requests`.
"""

import csv
import json
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import requests
from requests.adapters import HTTPAdapter, Retry

API = urljoin(os.environ["RISKWEB_URL"], "/api/v1/")
BATCH = 2000
session = requests.Session()
session.headers["Authorization"] = f"Bearer {os.environ['RISKWEB_TOKEN']}"
patience = Retry(8, backoff_factor=1, status_forcelist=[429, 502, 503], allowed_methods=None)
session.mount(API, HTTPAdapter(max_retries=patience))


def call(path: str, body: Any = None) -> Any:
    method = "GET" if body is None else "POST"
    response = session.request(method, urljoin(API, path), json=body, timeout=300)
    if not response.ok:
        sys.exit(f"{path}: {response.status_code} {response.text}")
    return response.json()


def push(resource: str, records: list[dict[str, Any]]) -> None:
    for start in range(0, len(records), BATCH):
        batch = {"records": records[start : start + BATCH], "skip_bad_rows": True}
        account = call(f"{resource}/bulk/", batch)
        print(resource, account["counts"], file=sys.stderr)
        for position, each in enumerate(account["records"], start):
            for remark in each["remarks"]:
                print(f"{resource} {position}, {each['outcome']}: {remark}", file=sys.stderr)


def every(path: str) -> Iterator[dict[str, Any]]:
    following = f"{path}?cursor=start&page_size=1000"
    while following:
        page = call(following)
        yield from page["results"]
        following = page["next"]


for resource, file in zip(("devices", "work-orders"), sys.argv[1:], strict=True):
    push(resource, json.loads(Path(file).read_bytes()))

run = call("runs/", {})
while run["state"] in ("queued", "running"):
    time.sleep(1)
    run = call(f"runs/{run['id']}/")
if run["state"] != "done":
    sys.exit(run["message"])

columns = ["rank", "asset_tag", "name", "zone", "strategy", "guard", "basis"]
ranking = csv.DictWriter(sys.stdout, columns, extrasaction="ignore")
ranking.writeheader()
ranking.writerows(every(f"runs/{run['id']}/results/"))
