"""The worker's peak memory while it imports a file like FDA's bulk file of recalls.

    python -m benchmarks.recall_file

It makes up 55,000 recalls, about 1.5 GB unpacked, and imports them into a new SQLite
database with 5,000 devices. Each step has a process of its own. It takes several minutes, on Linux.
"""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

STEPS = ("prepare", "upload", "preview", "start", "worker")
MAKERS = 200
MODELS = 1000
SENTENCE = "Customers were told to find the affected units and to follow the firm’s letter.\r\n"


def cross_references(chance: random.Random) -> str:
    """Return an `openfda` object as indented JSON: the registrations for one product code."""
    count = chance.randrange(20, 680)
    lists = {
        "k_number": [f"K{number:06}" for number in range(100_000, 100_000 + 9 * count, 9)],
        "registration_number": sorted(str(chance.randrange(10**6, 10**7)) for _ in range(count)),
        "fei_number": sorted(str(3 * 10**9 + chance.randrange(10**6)) for _ in range(count)),
    }
    return json.dumps(lists, indent=2).replace("\n", "\n      ")


def serial_count(number: int, chance: random.Random) -> int:
    """Return how many serial numbers a recall lists: mostly a few, now and then 300,000."""
    if number % 5000 == 0:
        return 300_000
    if number % 100 == 0:
        return 10_000
    return chance.randrange(1, 100)


def made_up_recall(number: int, chance: random.Random) -> dict[str, str]:
    first_serial = chance.randrange(10**7, 9 * 10**7)
    serials = range(first_serial, first_serial + serial_count(number, chance))
    return {
        "product_res_number": f"Z-{number:05}-2020",
        "event_date_posted": f"{2003 + number % 22}-03-14",
        "recalling_firm": f"Maker{chance.randrange(MAKERS):03}x Medical Inc.",
        "product_description": f"Pump M{chance.randrange(MODELS)}. " + "For use on wards. " * 15,
        "code_info": "Serial numbers: " + ", ".join(f"S{serial}" for serial in serials),
        "reason_for_recall": f"Report {number}. " + "The unit may stop without an alarm. " * 8,
        "action": f"Letter {number}. " + SENTENCE * chance.randrange(3, 25),
    }


def write_file(path: Path, recalls: int) -> None:
    chance = random.Random(1)
    references = [cross_references(chance) for _ in range(500)]
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive,
        archive.open("device-recall-0001-of-0001.json", "w", force_zip64=True) as file,
    ):
        file.write(b'{"meta": {}, "results": [\n')
        for number in range(recalls):
            fields = json.dumps(made_up_recall(number, chance))[1:-1]
            comma = "," if number else ""
            file.write(f'{comma}{{{fields}, "openfda": {chance.choice(references)}}}\n'.encode())
        file.write(b"]}")


def run_step(step: str, path: Path) -> Any:
    """Do one step as the product does, and return what is worth printing of it."""
    from django.contrib.auth import get_user_model
    from django.core.files import File
    from django.core.management import call_command

    from devices.importing import services
    from devices.importing.kinds import KINDS
    from devices.importing.options import Options
    from devices.models import Import
    from riskweb.accounts.access import Actor
    from riskweb.accounts.models import Role
    from riskweb.jobs.services import perform

    if step == "prepare":
        call_command("migrate", verbosity=0)
        devices = Path(os.environ["RISKWEB_HOME"], "devices.csv")
        lines = [f"T{n},Pump,Maker{n % MAKERS:03}x,M{n % MODELS},S{n:08}\n" for n in range(5000)]
        devices.write_text("".join(["asset_tag,name,manufacturer,model,serial_number\n", *lines]))
        return call_command("import_file", "devices", devices, stdout=sys.stderr)
    engineer, _created = get_user_model().objects.get_or_create(username="e", role=Role.ENGINEER)
    if step == "upload":
        with path.open("rb") as file:
            return services.receive(Actor.command(), KINDS["recalls"], File(file, path.name))
    record = Import.objects.latest("pk")
    if step == "preview":
        return f"{len(services.read_for_preview(record, Options()).rows)} rows"
    if step == "start":
        return services.start(Actor(engineer, "page"), record, Options())
    perform(record.job_id)
    record = Import.objects.get(pk=record.pk)
    return f"{record.job.state} {record.job.message} {record.counts}"


def measure(step: str, path: str) -> None:
    """Run a step in this process, and print its time and the process's peak memory."""
    import django

    django.setup()
    # A worker has loaded all of the product's code before it takes a job.
    import riskweb.urls  # noqa: F401

    started = time.perf_counter()
    result = run_step(step, Path(path))
    seconds = time.perf_counter() - started
    peak = re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0]
    print(f"{step:8}{seconds:7.1f} s{int(peak) / 1024:7.0f} MB  {result or ''}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recalls", type=int, default=55_000)
    parser.add_argument("--file", type=Path, help="use this zip, and make it if it is missing")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        path = options.file or Path(home, "recalls.zip")
        if not path.exists():
            write_file(path, options.recalls)
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        print(f"{path.stat().st_size / 2**20:.0f} MB, {unpacked / 2**20:.0f} MB unpacked")
        environment = os.environ | {
            "DJANGO_SETTINGS_MODULE": "riskweb.settings",
            "RISKWEB_HOME": home,
        }
        # The recalls are made up, so they must never reach an instance's own database.
        environment.pop("DATABASE_URL", None)
        environment.pop("REDIS_URL", None)
        program = "import sys; from benchmarks.recall_file import measure; measure(*sys.argv[1:])"
        for step in STEPS:
            subprocess.run([sys.executable, "-c", program, step, path], env=environment, check=True)


if __name__ == "__main__":
    main()
