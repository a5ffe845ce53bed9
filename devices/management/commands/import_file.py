import shlex
from collections import defaultdict
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import transaction
from django.template.defaultfilters import pluralize

from devices.importing import services
from devices.importing.cells import Question
from devices.importing.kinds import KINDS
from devices.importing.limits import check_size
from devices.importing.options import Options
from devices.importing.reading import Reading, read
from devices.models import Import, Outcome
from riskweb.accounts.access import Actor
from riskweb.management.base import DatabaseCommand

_SHOWN = 20


class Command(DatabaseCommand):
    help = "Import a CSV or Excel file. On a fault nothing is written and the exit status is 1."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("kind", choices=list(KINDS))
        add("file", type=Path)
        add("--sheet", default="", help="the sheet's name")
        add("--header-row", type=int, help="the number of the row with the headings")
        add("--encoding", default="", help="of a text file, such as cp1252")
        add(
            "--map",
            action="append",
            default=[],
            metavar="FIELD=COLUMN",
            help="FIELD= leaves it out",
        )
        add(
            "--value",
            action="append",
            default=[],
            metavar="FIELD:TEXT=VALUE",
            help="what a code means",
        )
        add("--default", action="append", default=[], metavar="FIELD=VALUE", help="for empty cells")
        add("--dates", choices=["dmy", "mdy"], default="", help="day first or month first")
        add("--decimal", choices=["point", "comma"], default="", help="the decimal mark")
        add("--trust-tags", action="store_true", help="a known tag is always the same device")
        add("--dry-run", action="store_true", help="report, but save nothing")
        add("--skip-bad-rows", action="store_true", help="import the rows that are not refused")

    def handle(self, *, kind: str, file: Path, **flags: Any) -> None:
        try:
            check_size(file.stat().st_size)
            content = file.read_bytes()
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        reading = read(KINDS[kind], content, _options(flags))
        self.describe(reading)
        if services.import_blockers(reading):
            raise CommandError("\n".join(["Nothing was imported.", *_advice(reading)]))
        actor = Actor(None, "import")
        with transaction.atomic():
            record = services.upload(actor, KINDS[kind], file.name, content)
            refusal = services.apply_import(actor, record, reading)
            remarks = _remarks(record)
            transaction.set_rollback(not record.saved)
        if refusal:
            advice = "Mend the file, or add --skip-bad-rows."
            raise CommandError("\n".join([f"{refusal} {advice}", *remarks[Outcome.REFUSED]]))
        for line in (*record.notes, *(line for lines in remarks.values() for line in lines)):
            self.stdout.write(line)
        counts = ", ".join(f"{count} {outcome}" for outcome, count in record.counts.items())
        ending = "" if record.saved else " Dry run: nothing was saved."
        self.stdout.write(f"{len(reading.rows)} row{pluralize(reading.rows)}: {counts}.{ending}")

    def describe(self, reading: Reading) -> None:
        table = reading.table
        sheet = f" of the sheet “{table.sheet.name}”" if table.sheet.name else ""
        self.stdout.write(f"Headings in row {table.header + 1}{sheet}.")
        used = [f"{name}={reading.heading(name)}" for name in reading.mapping]
        self.stdout.write(f"Columns: {', '.join(used) or 'none recognised'}")
        mapped = reading.mapping.values()
        if unused := [
            text for n, text in enumerate(table.header_cells) if text and n not in mapped
        ]:
            self.stdout.write(f"Not used: {', '.join(unused)}")


def _options(flags: dict[str, Any]) -> Options:
    values: dict[str, dict[str, str]] = defaultdict(dict)
    for given in flags["value"]:
        name, colon, rest = given.partition(":")
        text, equals, value = rest.rpartition("=")
        if not (colon and equals):
            raise CommandError(f"--value takes FIELD:TEXT=VALUE, not {given!r}.")
        values[name][text] = value
    same = (
        "sheet",
        "header_row",
        "encoding",
        "dates",
        "decimal",
        "trust_tags",
        "dry_run",
        "skip_bad_rows",
    )
    return Options(
        mapping=_pairs("--map", flags["map"]),
        defaults=_pairs("--default", flags["default"]),
        values=dict(values),
        **{name: flags[name] for name in same},
    )


def _pairs(flag: str, given: list[str]) -> dict[str, str]:
    for each in given:
        if "=" not in each:
            raise CommandError(f"{flag} takes a field, an equals sign and a value, not {each!r}.")
    return dict(each.split("=", 1) for each in given)


def _advice(reading: Reading) -> list[str]:
    if reading.missing:
        headings = ", ".join(reading.table.headings)
        return [
            *services.import_blockers(reading),
            f"The headings are: {headings}.",
            f"Name one with --map {reading.missing[0][0]}=COLUMN, or give every row one value "
            f"with --default {reading.missing[0][0]}=VALUE.",
        ]
    lines = [f"{each.prompt} Answer with {_flag(each)}." for each in reading.questions[:_SHOWN]]
    return [*lines, f"To leave such a column out: --map {reading.questions[0].field}="]


def _flag(question: Question) -> str:
    choices = [value for value, _label in question.choices]
    if question.option != "values":
        return " or ".join(f"--{question.option} {choice}" for choice in choices)
    example = shlex.quote(f"{question.field}:{question.text}=VALUE")
    return f"--value {example}, where VALUE is one of {', '.join(choices)}"


def _remarks(record: Import) -> dict[str, list[str]]:
    """A line for each refused row; the other remarks gathered by reason."""
    lines = defaultdict(list)
    gathered = defaultdict(list)
    for each in record.remarks.order_by("pk"):
        column = f", column “{each.column}”" if each.column else ""
        if each.outcome == Outcome.REFUSED:
            lines[each.outcome].append(
                f"Refused row {each.number}{column} ({each.cell}): {each.reason}"
            )
        else:
            level = "Skipped" if each.outcome == Outcome.SKIPPED else "Warning"
            gathered[level, column, each.reason].append(each)
    for (level, column, reason), rows in gathered.items():
        shown = ", ".join(
            f"{row.number} ({row.cell[:30]})" if row.cell else str(row.number)
            for row in rows[: _SHOWN // 4]
        )
        more = f" and {len(rows) - _SHOWN // 4} more" if len(rows) > _SHOWN // 4 else ""
        lines[level].append(f"{level}{column}: {reason} Row {shown}{more}.")
    return lines
