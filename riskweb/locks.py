import zlib

from django.db import connection


def hold_lock(name: str) -> None:
    """Wait for the named lock and keep it until the transaction ends.

    SQLite needs none: there, every transaction already excludes all other writers.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])
