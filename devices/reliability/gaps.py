"""Finding the months that are missing from the work orders."""

import calendar
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from itertools import groupby
from statistics import mean, median

from django.db.models import Count, Max

from devices.models import WorkOrder
from devices.reliability.periods import Period
from riskweb.cache import cached

# In a history with fewer orders a month than this, an empty month may be chance.
BUSY_ORDERS_A_MONTH = 10
# A long gap would pull the average under that limit and so hide itself. So this many busy months
# in a row make a history busy too.
_BUSY_MONTHS_IN_A_ROW = 6
# So do fewer, if they hold this many orders and this share of all. That is a short history, which
# a few old or misdated orders have stretched.
_SHORT_HISTORY_ORDERS = 50
_SHORT_HISTORY_SHARE = 0.9
# A month with under this share of the usual month's orders holds only strays.
STRAY_SHARE = 0.2
# A quiet time that lasts longer is no gap, but a smaller hospital or another way of recording.
_MOST_MONTHS_OF_STRAYS = 12


def gaps_in(period: Period) -> list[Period]:
    """Return the gaps in the whole hospital's work orders over this period, oldest first."""
    orders = WorkOrder.objects.of_the_history().filter(opened_on__range=(period.first, period.last))

    def compute() -> list[Period]:
        by_day = orders.order_by().values_list("opened_on").annotate(Count("pk"))
        return find_gaps(dict(by_day), period)

    # Counting reads every order, which is too slow for each type's page.
    last_change = WorkOrder.objects.aggregate(last=Max("updated_at"))
    return cached(("gaps", period, last_change), compute, seconds=300)


def find_gaps(orders_by_day: Mapping[date, int], period: Period) -> list[Period]:
    """Return the runs of whole calendar months in which a busy history has no orders, or hardly."""
    by_month: Counter[date] = Counter()
    for day, count in orders_by_day.items():
        by_month[day.replace(day=1)] += count
    # The months at either end count here, since a short history may lie wholly in one of them.
    counts = {month: by_month[month.first] for month in _months(period)}
    usual = _usual_orders_a_month(list(counts.values()))
    if usual is None:
        return []

    fewest = STRAY_SHARE * usual
    whole_months = [month for month in counts if period.overlap(month) == month]
    missing = []
    for is_quiet, run in groupby(whole_months, key=lambda month: counts[month] < fewest):
        if not is_quiet:
            continue
        months = list(run)
        empty = [month for month in months if not counts[month]]
        only_strays = len(months) - len(empty) <= _MOST_MONTHS_OF_STRAYS
        missing += months if only_strays else empty
    return _joined(missing)


def _usual_orders_a_month(counts: list[int]) -> float | None:
    """Return a usual month's orders, or None if they are so few that an empty one may be chance."""
    runs = groupby(counts, key=lambda count: count >= BUSY_ORDERS_A_MONTH)
    busy_runs = [list(run) for is_busy, run in runs if is_busy]
    nearly_all = max(_SHORT_HISTORY_ORDERS, _SHORT_HISTORY_SHARE * sum(counts))
    for run in busy_runs:
        if sum(run) >= nearly_all:
            return median(run)
    has_long_run = any(len(run) >= _BUSY_MONTHS_IN_A_ROW for run in busy_runs)
    if has_long_run or mean(counts) >= BUSY_ORDERS_A_MONTH:
        return median(count for count in counts if count)
    return None


def _months(period: Period) -> Iterator[Period]:
    """Yield the calendar months that the period touches."""
    for year in range(period.first.year, period.last.year + 1):
        for number in range(1, 13):
            _weekday, days = calendar.monthrange(year, number)
            month = Period(date(year, number, 1), date(year, number, days))
            if period.overlap(month):
                yield month


def _joined(months: list[Period]) -> list[Period]:
    """Return the months with each run of neighbours made one period."""
    joined: list[Period] = []
    for month in months:
        if joined and joined[-1].last + timedelta(days=1) == month.first:
            joined[-1] = Period(joined[-1].first, month.last)
        else:
            joined.append(month)
    return joined
