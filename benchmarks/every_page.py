"""One page of each route that a link leads to: its first view, and its first after a change."""

import html
import re
import sys
import time
from urllib.parse import urlsplit

import numpy as np
from django.urls import resolve
from django.utils import timezone

from assessments.models import Run
from assessments.plans.services import save_plan
from assessments.services import ensure_current, save_panelist
from benchmarks.running_system import Figures, Person, is_idle, wait_until, workers
from devices.models import Device, Site
from devices.orders.services import save_order
from devices.units.services import save_device
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role

TARGET_MILLISECONDS = 300
_LINK = re.compile(r'<a [^>]*href="(/[^"]*)"(?![^>]* download)')
_PROGRESS = 'id="job"'
_FILES = ("/api/", "export=", "/print/", "/rows/", "/brief/", "/report")


def every_page(manager: Person) -> Figures:
    """Return how long a person waits for a page, or for its progress bar, across all the pages."""
    operator = Actor.command()
    person = Person(manager.address, "administrator", Role.ADMINISTRATOR)
    save_panelist(operator, None, {"assessment": ensure_current(operator), "user": person.user})
    run = Run.objects.current()
    addresses = {
        "dashboard": "/",
        "a site's dashboard": f"/?site={Site.objects.earliest('pk').pk}",
        "the last page of the ranking": "/ranking/?page=999999",
        "a search of devices": "/search/?q=SN12",
        "a search of orders": "/work-orders/?q=valve+seal",
        "duplicates": "/devices/duplicates/",
        "waiting-orders": "/work-orders/waiting/",
        "compare": f"/runs/{run.pk}/compare/",
    }
    with workers(2):
        started = time.perf_counter()
        save_plan(operator, None, {"name": "Five years", "run": run, "budgets": [5_000_000] * 5})
        wait_until(is_idle)
        figures = {"A five-year plan, s": time.perf_counter() - started}
        figures |= _summary("first view", _walk(person, addresses))
        device = Device.objects.earliest("pk")
        save_device(operator, device, {"department": "Another ward"})
        repair = {"device": device, "kind": "corrective", "opened_on": timezone.localdate()}
        save_order(operator, None, repair)
        return figures | _summary("after a change", _walk(person, addresses))


def _walk(person: Person, addresses: dict[str, str]) -> dict[str, float]:
    """Return each page's longest response in milliseconds, adding the pages that it links to."""
    times: dict[str, float] = {}
    while name := next((name for name in addresses if name not in times), None):
        times[name] = 0
        # With a progress bar, the page is asked for again once the job is done.
        for _view in range(4):
            started = time.perf_counter()
            page = person.call("GET", addresses[name]).text
            times[name] = max(times[name], 1000 * (time.perf_counter() - started))
            wait_until(is_idle)
            if _PROGRESS not in page:
                break
        for link in map(html.unescape, _LINK.findall(page)):
            if not any(mark in link for mark in _FILES):
                addresses.setdefault(resolve(urlsplit(link).path).url_name or "", link)
    return times


def _summary(when: str, times: dict[str, float]) -> Figures:
    slow = {name: round(taken) for name, taken in times.items() if taken > TARGET_MILLISECONDS}
    print(f"Slow pages, {when}, in ms: {slow}", file=sys.stderr)
    return {
        f"Pages, {when}": len(times),
        f"Pages, {when}, median, ms": float(np.median(list(times.values()))),
        f"Pages, {when}, 95th percentile, ms": float(np.percentile(list(times.values()), 95)),
        f"Pages, {when}, slowest, ms": max(times.values()),
        f"Pages, {when}, over the target": len(slow),
    }
