"""Print how the forecast would have done at given dates, on the records of the set-up in use.

python -m benchmarks.backtest 2021-11-15 2022-11-15
"""

import os
import sys
from datetime import date

import django


def main(days: list[date]) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "riskweb.settings")
    django.setup()
    from assessments.forecasts.fleet import load_fleet
    from assessments.forecasts.track_record import risk_rankings, track_record
    from assessments.services import current_assessment
    from engine.forecast.backtest import backtest

    known = load_fleet(date.today())
    tests = [backtest(known.fleet, day.toordinal() + 1) for day in days]
    record = track_record(known, tests, risk_rankings(known, current_assessment()))
    for test in record["backtests"]:
        print("{as_of}: {units} units, {expected:.0f} forecast, {actual} followed".format(**test))
        for name, showing in test["rules"].items():
            deviance = f"{showing['deviance']:.2f}" if showing["deviance"] else ""
            print(f"  {name:16} top fifth {showing['top_fifth']:.1%}  deviance {deviance}")
    for chance, failed in record["calibration"]:
        print(f"chance {chance:.0%}, failed {failed:.0%}")


if __name__ == "__main__":
    main([date.fromisoformat(text) for text in sys.argv[1:]])
