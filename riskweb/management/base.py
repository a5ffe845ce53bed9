"""The base class of the commands that use the database."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.db import InterfaceError, OperationalError

from riskweb.database.schema import is_migrated


class DatabaseCommand(BaseCommand):
    """A command that ends with a sentence, not a traceback, on bad input or an unready database."""

    requires_system_checks = ()
    needs_migrations = True

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            # Asked even where no migrations are needed, to find an unreachable database early.
            if not is_migrated() and self.needs_migrations:
                raise CommandError("The database is not up to date. Run `riskweb migrate` first.")
            return super().execute(*args, **options)
        except (OperationalError, InterfaceError) as error:
            raise CommandError(f"Cannot reach the database: {error}") from error
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error

    def note(self, text: str) -> None:
        """Write a message to standard error, unstyled, since standard output is kept for data."""
        self.stderr.write(text, style_func=str)
