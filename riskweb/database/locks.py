"""Locks that keep writers apart, and ways to read consistently while others write."""

import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

# Between the servers that stamp records.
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
    """Let every read in the block see the database as at one moment, keeping no writer waiting."""
    if connection.in_atomic_block:
        yield
        return
    with ExitStack() as stack, connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            stack.enter_context(transaction.atomic())
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        else:
            # Our transactions take SQLite's one write lock as they begin. This one must not.
            sqlite: Any = connection
            usual_mode = sqlite.transaction_mode
            sqlite.transaction_mode = "DEFERRED"
            try:
                stack.enter_context(transaction.atomic())
            finally:
                sqlite.transaction_mode = usual_mode
        yield


def settled_until() -> datetime:
    """Return a moment such that whatever was stamped before it is committed, or never will be."""
    with transaction.atomic(), connection.cursor() as cursor:
        # On SQLite, entering the transaction has waited for the one writer.
        moment = timezone.now()
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT now() - min(xact_start) FROM pg_stat_activity "
                "WHERE datname = current_database() AND backend_type = 'client backend'"
            )
            age_of_oldest_transaction = cursor.fetchone()[0]
            moment -= age_of_oldest_transaction + _CLOCKS_MAY_DIFFER
    return moment
