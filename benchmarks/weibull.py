"""500 censored Weibull fits of 50 points, beside the `reliability` package.

Run it in an environment of its own, since that package is no dependency of RiskWeb:

    python -m venv /tmp/peers && /tmp/peers/bin/pip install reliability
    /tmp/peers/bin/python -m benchmarks.weibull
"""

import time
import timeit
from importlib.metadata import version

import numpy as np
from reliability.Fitters import Fit_Weibull_2P

from engine.reliability.life import Fit, fit_weibull

FITS = 500
POINTS = 50


def main() -> None:
    """Print the time of each library's fits, and how far their shapes differ."""
    random = np.random.default_rng(1)
    life = 1000 * random.weibull(random.uniform(0.7, 3, (FITS, 1)), (FITS, POINTS))
    watched = random.uniform(300, 2500, (FITS, POINTS))
    hours = np.minimum(life, watched)
    failed = life <= watched
    group = np.repeat(np.arange(FITS), POINTS)

    def ours() -> Fit:
        return fit_weibull(hours.ravel(), failed.ravel(), group, FITS)

    our_seconds = float(np.median(timeit.repeat(ours, number=1, repeat=9)))
    started = time.perf_counter()
    their_shapes = [
        Fit_Weibull_2P(
            failures=times[ended],
            right_censored=times[~ended],
            show_probability_plot=False,
            print_results=False,
        ).beta
        for times, ended in zip(hours, failed, strict=True)
    ]
    their_seconds = time.perf_counter() - started
    print(f"RiskWeb: {1000 * our_seconds:.1f} ms (median of 9)")
    print(f"reliability {version('reliability')}: {their_seconds:.1f} s (once)")
    print(f"{their_seconds / our_seconds:.0f} times faster")
    largest_difference = np.abs(ours().shape / their_shapes - 1).max()
    print(f"Largest relative difference in shape: {largest_difference:.1e}")


if __name__ == "__main__":
    main()
