"""How well names that the matcher was not tuned on become types.

    python -m benchmarks.names [FILE]

FILE has the columns `name` and `types`: the library keys that are right, separated by `|`, or
nothing for a thing that is no device of the library. The default file holds 200 model-labelled
names in four languages. Do not add them to the library, or the figures will mean nothing.
"""

import argparse
import csv
import os
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

HELD_OUT = Path(__file__).with_name("held_out_names.csv")


class Score(NamedTuple):
    """The names of a file, by what became of them. A name may be in several lists."""

    total: int
    at_once: list[str]
    wrong: list[str]
    milder: list[str]
    """Names of life-support, imaging or laser types that were given a type without that guard."""
    first_offer: list[str]
    """Names that wait, whose first offer is right."""
    missed: list[str]


def _has_a_guard(device_type: Any) -> bool:
    return device_type.life_support or device_type.manufacturer_schedule in ("imaging", "laser")


def score(file: Path = HELD_OUT) -> Score:
    """Match the file's names against the types of the current database."""
    from devices.matching.suggestions import Suggester
    from devices.models import DeviceType
    from devices.type_names import KnownNames

    types = {device_type.library_key: device_type for device_type in DeviceType.objects.all()}
    known = KnownNames()
    suggester = Suggester()
    with file.open(encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines))
    result = Score(len(rows), [], [], [], [], [])
    for row in rows:
        name = row["name"]
        right = [types[library_key] for library_key in row["types"].split("|") if library_key]
        if given := known.type_of(name):
            result.at_once.append(name)
            if given not in right:
                result.wrong.append(name)
            if any(map(_has_a_guard, right)) and not _has_a_guard(given):
                result.milder.append(name)
            continue
        offers = suggester.suggest({name}, set())
        if offers and offers[0].device_type in right:
            result.first_offer.append(name)
        else:
            result.missed.append(name)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=HELD_OUT)
    file = parser.parse_args().file
    with tempfile.TemporaryDirectory() as home:
        os.environ.pop("DATABASE_URL", None)
        os.environ |= {"DJANGO_SETTINGS_MODULE": "riskweb.settings", "RISKWEB_HOME": home}
        import django
        from django.core.management import call_command

        django.setup()
        call_command("migrate", verbosity=0)
        result = score(file)
    right = len(result.at_once) - len(result.wrong) + len(result.first_offer)
    for label, count in (
        ("Typed at once", len(result.at_once)),
        ("Typed wrongly", len(result.wrong)),
        ("Given a milder type", len(result.milder)),
        ("Right at once or as first offer", right),
    ):
        print(f"{label:32}{count:5} of {result.total}{count / result.total:8.1%}")


if __name__ == "__main__":
    main()
