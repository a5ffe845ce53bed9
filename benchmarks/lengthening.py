"""How often the rules lengthen an interval on evidence when they should not.

    python -m benchmarks.lengthening

Each simulated group is inspected every 12 months. At 24 months its true share of time unknowingly
faulty would miss the tolerance by up to a quarter. An inspection leaves a unit as good as new.
"""

from itertools import product

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from engine.inspection.groups import Groups
from engine.inspection.limits import TOLERANCES, find_limits

COUNTS = (20, 50, 100, 200, 500, 1000, 2000)
MISSES = (0.001, 0.05, 0.1, 0.15, 0.2, 0.25)
# Below this harm, twice the manufacturer's interval needs no evidence.
HARMS = [harm for harm in TOLERANCES if harm > 0]
DRAWS = 5000


def failing_share(true_down_share: float, shape: float) -> float:
    """Return the share that fails by 12 months, of a Weibull life with this down share at 24."""

    def down_share(scale: float) -> float:
        return quad(lambda month: -np.expm1(-((month / scale) ** shape)), 0, 24)[0] / 24

    scale = brentq(lambda scale: down_share(scale) - true_down_share, 1, 1e6)
    return float(-np.expm1(-((12 / scale) ** shape)))


def lengthened_share(count: int, harm: float, share: float, random: np.random.Generator) -> float:
    """Return the share of simulated groups whose longest choice is above 12 months."""
    ones = np.ones(DRAWS)
    groups = Groups(
        **dict.fromkeys(("units", "hours", "priority"), ones),
        **dict.fromkeys(("manufacturer_months", "current_months", "gap_months"), 12 * ones),
        **dict.fromkeys(("fixed", "may_run_to_failure"), ones < 0),
        **dict.fromkeys(("type_inspections", "type_failed"), 0 * ones),
        type_gap_months=12 * ones,
        harm=harm * ones,
        part_months=np.inf * ones,
        life_months=120 * ones,
        inspections=count * ones,
        failed=random.binomial(count, share, DRAWS).astype(float),
    )
    return float((find_limits(groups).longest_months > 12).mean())


def simulate(shape: float) -> list[float]:
    """Return the share that is lengthened, for each size of group, harm and miss."""
    random = np.random.default_rng(0)
    return [
        lengthened_share(count, harm, failing_share(TOLERANCES[harm] * (1 + miss), shape), random)
        for count, harm, miss in product(COUNTS, HARMS, MISSES)
    ]


def main() -> None:
    for label, shape in {
        "Constant rate": 1,
        "Wear-out, shape 2": 2,
        "Wear-out, shape 3": 3,
    }.items():
        shares = simulate(shape)
        print(f"{label:20} lengthened: {np.mean(shares):6.1%}, worst case {max(shares):6.1%}")


if __name__ == "__main__":
    main()
