"""A health system of 100,000 devices, with one of a tenth that size beside it unless --alone.

    DATABASE_URL=postgres://... REDIS_URL=redis://... python -m benchmarks.scale

It makes a database for each size and drops it afterwards. It takes about twenty minutes, on a
machine that does nothing else.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from contextlib import closing
from urllib.parse import urlsplit

import psycopg2


def administer(statement: str) -> None:
    """Run SQL outside a transaction, as making or dropping a database requires."""
    with closing(psycopg2.connect(os.environ["DATABASE_URL"])) as connection:
        connection.autocommit = True
        connection.cursor().execute(statement)


def measured(devices: int, *, keep: bool) -> dict[str, float]:
    """Return the figures for this many devices, from a process and a database of their own."""
    name = f"riskweb_scale_{devices}"
    administer(f"CREATE DATABASE {name}")
    try:
        with tempfile.TemporaryDirectory() as home:
            environment = os.environ | {
                "DATABASE_URL": urlsplit(os.environ["DATABASE_URL"])._replace(path=name).geturl(),
                "DJANGO_SETTINGS_MODULE": "riskweb.settings",
                "RISKWEB_HOME": home,
                "RISKWEB_REDIS_PREFIX": f"{name}:",
            }
            program = (
                "import django; django.setup(); "
                f"from benchmarks.scale_steps import main; main({devices})"
            )
            printed = subprocess.check_output([sys.executable, "-c", program], env=environment)
            return json.loads(printed)
    finally:
        if not keep:
            administer(f"DROP DATABASE {name} WITH (FORCE)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--devices", type=int, default=100_000)
    parser.add_argument("--keep", action="store_true", help="leave the databases, to profile")
    parser.add_argument("--alone", action="store_true", help="leave out the smaller system")
    options = parser.parse_args()
    if not (os.environ.get("DATABASE_URL") and os.environ.get("REDIS_URL")):
        parser.error("Set DATABASE_URL and REDIS_URL.")
    if options.alone:
        for name, figure in measured(options.devices, keep=options.keep).items():
            print(f"{name:56}{figure:10.4g}")
        return
    small_size = options.devices // 10
    large_size = options.devices
    small = measured(small_size, keep=options.keep)
    large = measured(large_size, keep=options.keep)
    heading = f"Devices, on {os.cpu_count()} cores"
    print(f"{heading:48}{small_size:>10,}{large_size:>10,}     Ratio")
    for name, figure in large.items():
        ratio = f"{figure / small[name]:10.1f}" if small[name] else ""
        print(f"{name:48}{small[name]:10.4g}{figure:10.4g}{ratio}")


if __name__ == "__main__":
    main()
