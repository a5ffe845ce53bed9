import itertools

import numpy as np
import pytest

from engine.planning.budget import UNFUNDED, Budget
from engine.planning.plan import Units, best_plan, needs_of, oldest_first

USUAL = {
    "age": 12.0, "life": 10.0, "support_left": np.nan, "price": 100.0, "repairs": 0.0, "risk": 10.0,
    "ti": 0.5, "zone": 1, "rank": 1, "life_support": False, "pinned": False, "excluded": False,
}  # fmt: skip


def fleet(*units):
    return Units(
        **{
            name: np.array([each.get(name, usual) for each in units])
            for name, usual in USUAL.items()
        }
    )


def budget(*amounts, carry_over=False):
    return Budget(np.round(100 * np.array(amounts)).astype(np.int64), carry_over)


def years(units, money, inflation=0):
    return best_plan(needs_of(units, len(money.amounts), inflation), money).year.tolist()


def random_fleet(random, count, vital=0.0):
    return fleet(
        *(
            {
                "age": random.uniform(2, 22),
                "price": round(random.lognormal(6, 1), 2),
                "risk": random.uniform(1, 80),
                "zone": random.integers(1, 4),
                "rank": n + 1,
                "life_support": random.random() < vital,
                "pinned": random.random() < vital / 5,
            }
            for n in range(count)
        )
    )


def is_within(money, spent):
    return all(
        np.cumsum(spent) <= np.cumsum(money.amounts) if money.carry_over else spent <= money.amounts
    )


@pytest.mark.parametrize("seed", range(30))
def test_on_a_small_fleet_it_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    needs = needs_of(random_fleet(random, 6), 3, 0.05)
    money = budget(*random.uniform(0, 1200, 3), carry_over=seed % 2 == 1)
    best = 0
    for choice in itertools.product(*([None, *np.flatnonzero(row != "")] for row in needs.reason)):
        bought = [(unit, year) for unit, year in enumerate(choice) if year is not None]
        spent = np.array(
            [sum(needs.cost[each] for each in bought if each[1] == year) for year in range(3)]
        )
        if is_within(money, spent):
            best = max(best, sum(needs.gain[each] for each in bought))
    plan = best_plan(needs, money)
    assert (plan.gain, plan.bound) == pytest.approx((best, best))


@pytest.mark.parametrize("seed", range(8))
def test_no_plan_exceeds_a_years_budget_or_buys_before_its_time(seed):
    random = np.random.default_rng(seed)
    needs = needs_of(random_fleet(random, 250, vital=0.1), 4, 0.04)
    money = budget(*random.uniform(0, 20_000, 4), carry_over=seed % 2 == 1)
    for plan in (best_plan(needs, money), oldest_first(needs, money)):
        funded = np.flatnonzero(plan.year != UNFUNDED)
        spent = np.bincount(plan.year[funded], needs.cost[funded, plan.year[funded]], 4)
        assert len(funded) and is_within(money, spent)
        assert all(needs.reason[funded, plan.year[funded]] != "")


def test_an_overdue_ventilator_is_never_outbid_by_cheap_devices():
    units = fleet({"price": 20_000, "life_support": True}, *[{"age": 19.0}] * 300)
    assert years(units, budget(20_500))[0] == 0
    assert years(units, budget(5_000, 20_000))[0] == 1
    assert years(units, budget(10_000, 10_000, carry_over=True)) == [1, *[UNFUNDED] * 300]
    assert oldest_first(needs_of(units, 1, 0), budget(20_500)).year[0] == UNFUNDED


def test_pinned_units_come_first_then_urgent_ones_by_rank():
    units = fleet(
        {"zone": 4, "rank": 2}, {"zone": 4, "rank": 1}, {"age": 1.0, "pinned": True, "rank": 3}
    )
    assert years(units, budget(100, 100, 100)) == [2, 1, 0]


@pytest.mark.parametrize(
    ("unit", "reasons"),
    [
        ({"age": 1.0, "zone": 4, "life_support": True}, ["", ""]),
        ({"age": 4.0, "zone": 2}, ["", "risk"]),
        ({"age": 9.0}, ["", "past-life"]),
        ({"age": 1.0, "support_left": 0.5}, ["", "past-support"]),
        ({"age": 1.0, "repairs": 50.0}, ["repairs", "repairs"]),
        ({"excluded": True}, ["", ""]),
    ],
)
def test_a_unit_is_a_candidate_from_the_first_year_with_a_reason(unit, reasons):
    assert needs_of(fleet(unit), 2, 0).reason[0].tolist() == reasons


def test_gain_and_price_follow_the_years():
    needs = needs_of(fleet({"age": 18.0}), 4, 0.1)
    assert needs.gain[0].tolist() == pytest.approx([5 * 7.7, 5 * 5.9, 5 * 4, 5 * 2])
    assert needs.cost[0].tolist() == [10_000, 11_000, 12_100, 13_310]


def test_a_unit_without_age_price_or_assessment_needs_data():
    units = fleet(
        {"age": np.nan},
        {"price": np.nan},
        {"zone": 0, "risk": np.nan},
        {"age": np.nan, "pinned": True},
    )
    assert needs_of(units, 1, 0).needs_data.tolist() == [True, True, True, False]
    assert years(units, budget(1000)) == [UNFUNDED, UNFUNDED, UNFUNDED, 0]


def test_a_cent_too_much_does_not_fit():
    assert years(fleet({"price": 5e6}, {"price": 5e6 + 0.01, "risk": 11.0}), budget(1e7)) == [
        UNFUNDED,
        0,
    ]
