"""Writing and reading hundreds of thousands of rows."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import orjson
from django.db import connection, connections, models, transaction
from django.db.models import Case, FloatField, Func, Value, When
from django.db.models.functions import Cast, Coalesce
from psycopg2.extensions import QueryCanceledError
from psycopg2.extras import execute_batch

from engine.fuzzy import Floats
from riskweb.database.fields import as_json
from riskweb.database.ids import new_ids

Columns = Mapping[str, Sequence[Any]]
"""Equally long lists of values, by the attribute name of their field."""

# Small enough for a socket's buffer, so that the database and this process work side by side.
BATCH = 250
_FEW = 50
_ESCAPES = (("\\", "\\\\"), ("\t", "\\t"), ("\n", "\\n"), ("\r", "\\r"))


def insert(records: Sequence[models.Model]) -> None:
    """Like `bulk_create`. Each record gets its id."""
    if not records:
        return
    model = type(records[0])
    if len(records) < _FEW:
        model._base_manager.bulk_create(records)
        return
    for record, pk in zip(records, new_ids(model, len(records)), strict=True):
        record.pk, record._state.adding, record._state.db = pk, False, connection.alias
    names = [each.attname for each in model._meta.concrete_fields]
    values = attrgetter(*names)
    batches = (
        map(values, records[start : start + BATCH]) for start in range(0, len(records), BATCH)
    )
    insert_columns(
        model, (dict(zip(names, zip(*each, strict=True), strict=True)) for each in batches)
    )


def insert_columns(model: type[models.Model], batches: Iterable[Columns]) -> None:
    """The database stores each batch while the next is made, so making one must not query it."""
    batches = iter(batches)
    if (first := next(batches, None)) is None:
        return
    fields = _fields(model, first)
    into = f"{_quoted(model._meta.db_table)} ({', '.join(_quoted(each.column) for each in fields)})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            lines = _Stream(_as_copied(fields, each) for each in chain([first], batches))
            try:
                cursor.copy_expert(f"COPY {into} FROM STDIN", lines)
            except QueryCanceledError as error:
                raise lines.fault or error from None
            return
        for batch in chain([first], batches):
            values = f"VALUES ({', '.join(['%s'] * len(fields))})"
            cursor.executemany(f"INSERT INTO {into} {values}", _as_bound(fields, batch))


def update(records: Sequence[models.Model], names: Iterable[str]) -> None:
    """Like `bulk_update`, whose one large CASE takes time quadratic in its batch."""
    meta = records[0]._meta
    fields: list[Any] = [*map(meta.get_field, dict.fromkeys(names)), meta.pk]
    rows = _as_bound(
        fields, {each.attname: list(map(attrgetter(each.attname), records)) for each in fields}
    )
    *assigned, chosen = (f"{_quoted(each.column)} = %s" for each in fields)
    statement = f"UPDATE {_quoted(meta.db_table)} SET {', '.join(assigned)} WHERE {chosen}"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            execute_batch(cursor, statement, rows, page_size=500)
        else:
            cursor.executemany(statement, rows)


def analyse(*grown: type[models.Model]) -> None:
    """After a large write, since the planner would otherwise take the new rows for a handful."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            # A third of the usual sample is enough to see that.
            cursor.execute("SET LOCAL default_statistics_target = 30")
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {_tables(grown)}")


def vacuum(*grown: type[models.Model]) -> None:
    """Until then, counting the new rows reads each of them and not just their index."""
    if connection.vendor == "postgresql" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute(f"VACUUM (SKIP_LOCKED) {_tables(grown)}")


def _tables(among: Iterable[type[models.Model]]) -> str:
    return ", ".join(_quoted(each._meta.db_table) for each in among)


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)


def _fields(model: type[models.Model], names: Iterable[str]) -> list[Any]:
    by_name = {each.attname: each for each in model._meta.concrete_fields}
    return [by_name[each] for each in names]


def _as_bound(fields: Sequence[Any], batch: Columns) -> list[tuple[Any, ...]]:
    def bound(field: Any) -> Iterable[Any]:
        values = batch[field.attname]
        if isinstance(
            field, models.CharField | models.TextField | models.IntegerField | models.ForeignKey
        ):
            return values
        prepare: Callable[[Any], Any] = partial(field.get_db_prep_save, connection=database)
        return (None if each is None else prepare(each) for each in values)

    database = connections[connection.alias]
    return list(zip(*map(bound, fields), strict=True))


def _as_copied(fields: Sequence[Any], batch: Columns) -> bytes:
    """In COPY's text format."""
    if not len(batch[fields[0].attname]):
        return b""
    columns = [_column_texts(each, batch[each.attname]) for each in fields]
    return "\n".join([*map("\t".join, zip(*columns, strict=True)), ""]).encode()


def _column_texts(field: Any, values: Sequence[Any]) -> Sequence[str]:
    if isinstance(field, models.BinaryField):
        return [r"\N" if each is None else rf"\\x{each.hex()}" for each in values]
    if isinstance(field, models.JSONField):
        distinct = {id(each): each for each in values}
        texts = {at: None if each is None else as_json(each) for at, each in distinct.items()}
        values = [texts[id(each)] for each in values]
    elif not isinstance(field, models.CharField | models.TextField):
        # Numbers, flags and dates: a JSON list of them is nearly what COPY wants.
        listed = orjson.dumps(values, default=str, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        return listed[1:-1].replace('"', "").replace("null", r"\N").split(",")
    # No stored text holds a NUL, so the whole column can be escaped at once.
    joined = "\0".join([each or "" for each in values])
    if None not in values and not any(mark in joined for mark, _escaped in _ESCAPES):
        return values
    for mark, escaped in _ESCAPES:
        joined = joined.replace(mark, escaped)
    return [
        r"\N" if each is None else text
        for each, text in zip(values, joined.split("\0"), strict=True)
    ]


class _Stream:
    """Keeps a fault in making the chunks, which psycopg2 would report as the database's."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self.fault: Exception | None = None

    def read(self, size: int = -1) -> bytes:
        try:
            return next(self._chunks, b"")
        except Exception as error:
            self.fault = error
            raise


class Ordinal(Func):
    """A date as `date.toordinal` counts it."""

    output_field = FloatField()
    template = "(%(expressions)s - DATE '0001-01-01' + 1)"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(
            compiler, connection, template="(julianday(%(expressions)s) - 1721424.5)"
        )


def flag(**condition: Any) -> Case:
    """1 where it holds, else 0."""
    return Case(When(then=1, **condition), default=0)


def numbers(rows: models.QuerySet[Any], *expressions: Any) -> Floats:
    """Expression × row, with NaN for null."""
    floats = [Cast(each, FloatField()) for each in expressions]
    if connection.vendor != "postgresql":
        return np.array(list(rows.values_list(*floats)), dtype=float).reshape(-1, len(floats)).T
    filled = [Coalesce(each, Value(float("nan"))) for each in floats]
    statement, arguments = rows.values_list(*filled).query.sql_with_params()
    content = io.BytesIO()
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.copy_expert(
            f"COPY ({cursor.mogrify(statement, arguments).decode()}) TO STDOUT BINARY", content
        )
    # Between a header of 19 bytes and a trailer of 2, each row is a count and its sized values.
    layout = np.dtype(
        [("count", ">i2"), ("cells", [("size", ">i4"), ("value", ">f8")], (len(floats),))]
    )
    return np.frombuffer(content.getbuffer()[19:-2], layout)["cells"]["value"].T.astype(
        float, order="C"
    )
