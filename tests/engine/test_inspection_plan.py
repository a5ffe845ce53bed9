"""The inspection plan against brute force, its properties, and what it says of bad input."""

import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.lengthening import simulate
from engine.errors import InputError
from engine.inspection.knapsack import cheapest_within, total
from engine.registry import compute

PUMP = {"id": "pump", "units": 10, "hours": 1, "priority": 100, "harm": 7.5, "current_months": 12}
MONTHS = st.sampled_from([1, 3, 5, 6, 12, 18, 24, 60])


@st.composite
def items(draw):
    inspections = draw(st.sampled_from([0, 3, 20, 150, 2000]))
    return PUMP | {
        "units": draw(st.integers(1, 300)),
        "priority": draw(st.integers(1, 400)),
        "harm": draw(st.sampled_from([0, 2.5, 3.75, 5, 7, 8.9])),
        "current_months": draw(MONTHS),
        "manufacturer_months": draw(MONTHS),
        "part_months": draw(st.none() | MONTHS),
        "mean_gap_months": draw(st.none() | MONTHS),
        "fixed": draw(st.booleans()),
        "may_run_to_failure": draw(st.booleans()),
        "inspections": inspections + 1,
        "failed": draw(st.integers(0, min(inspections, 12))),
    }


def plan(*groups, hours=None):
    numbered = [group | {"id": str(number)} for number, group in enumerate(groups)]
    document = {"items": numbered, "settings": {"hours_available": hours}}
    return compute({"method": "inspection-plan", **document})


def row(group, **changes):
    return plan(group | changes)["tables"]["intervals"][0]


def longest(group, **changes):
    return row(group, **changes)["longest_months"] or np.inf


@pytest.mark.parametrize("seed", range(300))
def test_the_knapsack_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    shape = (random.integers(1, 7), random.integers(2, 5))
    # Small whole numbers give many ties.
    cost, weight = (
        random.integers(0, 6, (2, *shape)) * 1.0 if seed % 2 else random.random((2, *shape))
    )
    allowed = random.random(shape) < 0.8
    allowed[:, 0] = True
    capacity = random.uniform(0.2, 0.8) * weight.max(axis=1).sum()
    every = (np.array(columns) for columns in product(*map(np.flatnonzero, allowed)))
    totals = [(total(cost, columns), total(weight, columns)) for columns in every]
    best = min((pair for pair in totals if pair[1] <= capacity), default=None)

    found = cheapest_within(cost, weight, allowed, capacity)

    if best is None:
        assert found is None
    else:
        assert (total(cost, found.columns), total(weight, found.columns)) == pytest.approx(best)
        assert found.gap == 0


def test_a_large_knapsack_fits_and_is_near_its_bound():
    random = np.random.default_rng(1)
    hours = random.integers(1, 4, (5000, 1)) * np.array([1, 0.5, 0.25])
    risk = random.integers(1, 4, (5000, 1)) * np.array([1.0, 2, 4])
    found = cheapest_within(risk, hours, np.ones(hours.shape, bool), 6000.1)
    assert total(hours, found.columns) <= 6000.1
    assert 0 < found.gap < 0.001


@settings(max_examples=150, deadline=None)
@given(items())
def test_a_failure_or_a_higher_harm_never_lengthens_the_longest_choice(group):
    assert longest(group, failed=group["failed"] + 1) <= longest(group)
    assert longest(group, harm=group["harm"] + 1.1) <= longest(group)


@settings(deadline=None)
@given(items())
def test_a_fixed_group_never_exceeds_the_manufacturers_interval(group):
    assert longest(group, fixed=True) <= group["manufacturer_months"]


@settings(max_examples=60, deadline=None)
@given(st.lists(items(), min_size=1, max_size=5), st.integers(0, 3000), st.integers(1, 1000))
def test_more_hours_never_raise_the_risk_nor_fewer_loosen_a_limit(groups, hours, more):
    lean, rich = (plan(*groups, hours=each)["tables"] for each in (hours, hours + more))
    assert rich["totals"][0]["risk"] <= lean["totals"][0]["risk"] * (1 + 1e-9)
    for each in lean["intervals"]:
        assert (each["months"] or np.inf) <= (each["longest_months"] or np.inf)


def test_it_says_how_many_clean_inspections_would_allow_a_longer_interval():
    reason = row(PUMP, inspections=12, failed=0)["reason"]
    needed = int(re.search(r"needs (\d+) more", reason)[1])
    assert longest(PUMP, inspections=12 + needed, failed=0) == 24
    assert longest(PUMP, inspections=11 + needed, failed=0) == 12


def test_it_says_how_many_hours_are_missing():
    assert "6.0 hours a year are missing" in plan(PUMP, hours=4)["warnings"][0]


def test_every_assumption_is_stated():
    warnings = " ".join(plan({"hours": 1, "manufacturer_months": 6})["warnings"])
    for words in ("No hours", "current interval", "One device", "priority", "harm", "No outcomes"):
        assert words in warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hours": None}, "hours: give the hours"),
        ({"hours": -1}, "hours: must be from 0"),
        ({"current_months": 0}, "give the current interval or the manufacturer’s"),
        ({"current_months": 1e-9}, "at least 0.03"),
        ({"failed": 3, "inspections": 2}, "failed: must be at most"),
        ({"inspections": 500}, "say how many failed"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        plan(PUMP | changes)


def test_at_most_a_tenth_are_lengthened_when_the_longer_step_misses_the_tolerance():
    assert max(simulate(shape=1)) <= 0.1
