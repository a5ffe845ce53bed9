"""Keeping writers apart, and reading past them."""

import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

_CLOCKS_MAY_DIFFER = timedelta(seconds=5)


def hold_lock(name: str) -> None:
    """Wait for the named lock and keep it until the transaction ends.

    SQLite needs none: there, every transaction already excludes all other writers.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])


@contextmanager
def snapshot() -> Iterator[None]:
    """Every read in here sees the database as it was at one moment, and keeps no writer waiting."""
    if connection.in_atomic_block:
        yield
        return
    with ExitStack() as stack, connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            stack.enter_context(transaction.atomic())
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        else:
            sqlite: Any = connection
            mode, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
            try:
                stack.enter_context(transaction.atomic())
            finally:
                sqlite.transaction_mode = mode
        yield


def settled_until() -> datetime:
    """Whatever was stamped before this moment has been committed, or never will be."""
    with transaction.atomic(), connection.cursor() as cursor:
        # On SQLite, entering the transaction has waited for the one writer.
        moment = timezone.now()
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT now() - min(xact_start) FROM pg_stat_activity "
                "WHERE datname = current_database() AND backend_type = 'client backend'"
            )
            moment -= cursor.fetchone()[0] + _CLOCKS_MAY_DIFFER
    return moment
