"""A five-year plan for 20,000 candidates: python -m benchmarks.plan"""

import time

import numpy as np

from engine.planning.budget import Budget
from engine.planning.plan import Units, best_plan, needs_of

UNITS = 20_000
YEARS = 5


def main() -> None:
    """Print how long a plan takes under three budgets, and how near it comes to the bound."""
    random = np.random.default_rng(1)
    all_false = np.zeros(UNITS, dtype=bool)
    # None is urgent, so that all of them are the optimiser's.
    units = Units(
        age=random.uniform(5, 20, UNITS),
        life=np.full(UNITS, 10.0),
        support_left=np.full(UNITS, np.nan),
        price=np.round(random.lognormal(8.5, 1.4, UNITS), -1) + 10,
        repairs=np.zeros(UNITS),
        risk=random.uniform(5, 70, UNITS),
        ti=random.uniform(0.1, 0.9, UNITS),
        zone=random.integers(2, 4, UNITS),
        rank=np.arange(1, UNITS + 1),
        life_support=all_false,
        pinned=all_false,
        excluded=all_false,
    )
    for share, carry_over in ((0.01, False), (0.05, False), (0.05, True)):
        started = time.perf_counter()
        needs = needs_of(units, YEARS, inflation=0.03)
        cents_a_year = round(100 * share * units.price.sum())
        plan = best_plan(needs, Budget(np.full(YEARS, cents_a_year), carry_over))
        seconds = time.perf_counter() - started
        carry_note = ", carried over" if carry_over else ""
        print(
            f"{needs.is_candidate.sum():,} candidates, {share:.0%} of their value a year"
            f"{carry_note}: {seconds:.1f} s, "
            f"{1 - plan.gain / plan.bound:.4%} below the bound"
        )


if __name__ == "__main__":
    main()
