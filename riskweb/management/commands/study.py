"""`riskweb study`: compute a study document without a database."""

import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from engine.document import parse_json
from engine.errors import InputError
from engine.registry import compute


class Command(BaseCommand):
    help = "Compute a study document and print its result as JSON. Needs no database."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the study document")

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            result = compute(parse_json(file.read_bytes()))
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        except InputError as error:
            raise CommandError(f"{file.name}: {error}") from error
        self.stdout.write(json.dumps(result, indent=1, allow_nan=False))
