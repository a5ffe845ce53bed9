"""The counters that give rows their ids."""

from collections.abc import Sequence

from django.db import connection, models

_SEQUENCE = "pg_get_serial_sequence(%s, 'id')"


def new_ids(model: type[models.Model], count: int) -> Sequence[int]:
    if connection.vendor != "postgresql":
        # The transaction keeps every other writer out.
        first = last_id(model) + 1
        return range(first, first + count)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {_SEQUENCE}", [model._meta.db_table])
        cursor.execute(
            "SELECT nextval(%s) FROM generate_series(1, %s)", [cursor.fetchone()[0], count]
        )
        return [pk for (pk,) in cursor.fetchall()]


def last_id(model: type[models.Model]) -> int:
    """The highest ever given, or 0. Its row may be gone, while the history still names it."""
    if not isinstance(model._meta.pk, models.AutoField):
        return 0
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT pg_sequence_last_value({_SEQUENCE})"
            if connection.vendor == "postgresql"
            else "SELECT max(seq) FROM sqlite_sequence WHERE name = %s",
            [model._meta.db_table],
        )
        return cursor.fetchone()[0] or 0


def set_last_id(model: type[models.Model], last: int) -> None:
    if not last:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"SELECT setval({_SEQUENCE}, %s)", [table, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
