"""The counters that give rows their ids."""

from collections.abc import Sequence

from django.db import connection, models

_SEQUENCE = "pg_get_serial_sequence(%s, 'id')"


def new_ids(model: type[models.Model], count: int) -> Sequence[int]:
    """Return ids for rows that the caller inserts in the same transaction."""
    if connection.vendor != "postgresql":
        # The transaction keeps every other writer out.
        first = last_id(model) + 1
        return range(first, first + count)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {_SEQUENCE}", [model._meta.db_table])
        sequence = cursor.fetchone()[0]
        cursor.execute("SELECT nextval(%s) FROM generate_series(1, %s)", [sequence, count])
        return [pk for (pk,) in cursor.fetchall()]


def last_id(model: type[models.Model]) -> int:
    """Return the highest id that the model's table has ever given, or 0.

    The row with that id may be gone, while the history still names it.
    """
    if not isinstance(model._meta.pk, models.AutoField):
        return 0
    if connection.vendor == "postgresql":
        statement = f"SELECT pg_sequence_last_value({_SEQUENCE})"
    else:
        statement = "SELECT max(seq) FROM sqlite_sequence WHERE name = %s"
    with connection.cursor() as cursor:
        cursor.execute(statement, [model._meta.db_table])
        return cursor.fetchone()[0] or 0


def set_last_id(model: type[models.Model], last: int) -> None:
    """Make the model's table give only ids above `last` from now on."""
    if not last:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"SELECT setval({_SEQUENCE}, %s)", [table, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
