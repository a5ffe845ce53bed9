"""Writing and reading hundreds of thousands of rows."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, islice
from operator import attrgetter, itemgetter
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
# Below this many records, Django's own `bulk_create` is used.
_FEW = 50
_ESCAPES = (("\\", "\\\\"), ("\t", "\\t"), ("\n", "\\n"), ("\r", "\\r"))


def insert(records: Sequence[models.Model]) -> None:
    """Insert new records of one model, like a faster `bulk_create`. Each record gets its id."""
    if not records:
        return
    model = type(records[0])
    if len(records) < _FEW:
        model._base_manager.bulk_create(records)
        return
    # COPY returns no ids, so they are taken beforehand.
    for record, pk in zip(records, new_ids(model, len(records)), strict=True):
        record.pk = pk
        record._state.adding = False
        record._state.db = connection.alias
    insert_columns(model, column_batches(model, records))


def column_batches(model: type[models.Model], records: Iterable[models.Model]) -> Iterator[Columns]:
    """Yield the records as `insert_columns` takes them."""
    names = [field.attname for field in model._meta.concrete_fields]
    rows = map(itemgetter(*names), map(vars, records))
    while batch := list(islice(rows, BATCH)):
        yield dict(zip(names, zip(*batch, strict=True), strict=True))


def insert_columns(model: type[models.Model], batches: Iterable[Columns]) -> None:
    """Insert rows that are given as batches of columns, without making a record for each.

    The database stores each batch while the next is made, so making one must not query it.
    """
    batches = iter(batches)
    first = next(batches, None)
    if first is None:
        return
    batches = chain([first], batches)
    fields = _fields(model, first)
    column_names = ", ".join(_quoted(field.column) for field in fields)
    target = f"{_quoted(model._meta.db_table)} ({column_names})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            stream = _CopyStream(_copy_text(fields, batch) for batch in batches)
            try:
                cursor.copy_expert(f"COPY {target} FROM STDIN", stream)
            except QueryCanceledError as error:
                raise stream.fault or error from None
        else:
            placeholders = ", ".join(["%s"] * len(fields))
            statement = f"INSERT INTO {target} VALUES ({placeholders})"
            for batch in batches:
                cursor.executemany(statement, _parameter_rows(fields, batch))


def update(records: Sequence[models.Model], names: Iterable[str]) -> None:
    """Store the named fields of existing records, all of one model.

    This replaces `bulk_update`, whose one large CASE takes time quadratic in its batch.
    """
    meta = records[0]._meta
    changed = [meta.get_field(name) for name in dict.fromkeys(names)]
    fields: list[Any] = [*changed, meta.pk]
    columns = {field.attname: list(map(attrgetter(field.attname), records)) for field in fields}
    rows = _parameter_rows(fields, columns)
    assignments = ", ".join(f"{_quoted(field.column)} = %s" for field in fields[:-1])
    condition = f"{_quoted(fields[-1].column)} = %s"
    statement = f"UPDATE {_quoted(meta.db_table)} SET {assignments} WHERE {condition}"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            execute_batch(cursor, statement, rows, page_size=500)
        else:
            cursor.executemany(statement, rows)


def analyse(*grown: type[models.Model]) -> None:
    """Refresh PostgreSQL's statistics of these models' tables after a large write.

    The planner would otherwise take the new rows for a handful.
    """
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            # A third of the usual sample is enough to see that a table has grown.
            cursor.execute("SET LOCAL default_statistics_target = 30")
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {_table_list(grown)}")


def vacuum(*grown: type[models.Model]) -> None:
    """Vacuum these models' tables on PostgreSQL after a large write.

    Until then, counting the new rows reads each of them and not just their index.
    """
    # PostgreSQL cannot vacuum inside a transaction.
    if connection.vendor == "postgresql" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute(f"VACUUM (SKIP_LOCKED) {_table_list(grown)}")


def _table_list(model_classes: Iterable[type[models.Model]]) -> str:
    return ", ".join(_quoted(model._meta.db_table) for model in model_classes)


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)


def _fields(model: type[models.Model], names: Iterable[str]) -> list[Any]:
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    return [by_name[name] for name in names]


def _parameter_rows(fields: Sequence[Any], batch: Columns) -> list[tuple[Any, ...]]:
    """Return the batch as rows of parameters for `executemany`."""
    columns = [_parameters(field, batch[field.attname]) for field in fields]
    return list(zip(*columns, strict=True))


def _parameters(field: Any, values: Sequence[Any]) -> Iterable[Any]:
    if isinstance(
        field, models.CharField | models.TextField | models.IntegerField | models.ForeignKey
    ):
        return values
    # `connection` is a proxy, which would look up the real one again for every value.
    database = connections[connection.alias]
    prepare: Callable[[Any], Any] = partial(field.get_db_prep_save, connection=database)
    return (None if value is None else prepare(value) for value in values)


def _copy_text(fields: Sequence[Any], batch: Columns) -> bytes:
    """Return the batch in COPY's text format: a line for each row, with tabs between its cells."""
    if not len(batch[fields[0].attname]):
        return b""
    columns = [_column_texts(field, batch[field.attname]) for field in fields]
    lines = map("\t".join, zip(*columns, strict=True))
    return "\n".join([*lines, ""]).encode()


def _column_texts(field: Any, values: Sequence[Any]) -> Sequence[str]:
    r"""Return a column's cells as COPY wants them, with \N for null."""
    if isinstance(field, models.BinaryField):
        return [r"\N" if value is None else rf"\\x{value.hex()}" for value in values]
    if isinstance(field, models.JSONField):
        return _escaped_texts(_json_texts(values))
    if isinstance(field, models.CharField | models.TextField):
        return _escaped_texts(values)
    # Numbers, flags and dates: a JSON list of them is nearly what COPY wants.
    listed = orjson.dumps(values, default=str, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    return listed[1:-1].replace('"', "").replace("null", r"\N").split(",")


def _json_texts(values: Sequence[Any]) -> list[str | None]:
    # Many rows may share one object, which is then encoded only once.
    distinct = {id(value): value for value in values}
    texts = {key: None if value is None else as_json(value) for key, value in distinct.items()}
    return [texts[id(value)] for value in values]


def _escaped_texts(values: Sequence[Any]) -> Sequence[str]:
    # No stored text holds a NUL, so the whole column can be escaped at once.
    joined = "\0".join([value or "" for value in values])
    if None not in values and not any(mark in joined for mark, _escaped in _ESCAPES):
        return values
    for mark, escaped in _ESCAPES:
        joined = joined.replace(mark, escaped)
    return [
        r"\N" if value is None else text
        for value, text in zip(values, joined.split("\0"), strict=True)
    ]


class _CopyStream:
    """The file that COPY reads from.

    It keeps any fault in making the chunks, which psycopg2 would report as the database's.
    """

    def __init__(self, chunks: Iterator[bytes]) -> None:
        # COPY would take an empty chunk for the end of the file.
        self._chunks = filter(None, chunks)
        self.fault: Exception | None = None

    def read(self, size: int = -1) -> bytes:
        try:
            return next(self._chunks, b"")
        except Exception as error:
            self.fault = error
            raise


class Ordinal(Func):
    """An SQL expression for the number of a date's day, as `date.toordinal` counts it."""

    output_field = FloatField()
    template = "(%(expressions)s - DATE '0001-01-01' + 1)"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(
            compiler, connection, template="(julianday(%(expressions)s) - 1721424.5)"
        )


def flag(**condition: Any) -> Case:
    """Return an SQL expression that is 1 where the condition holds, else 0."""
    return Case(When(then=1, **condition), default=0)


def numbers(rows: models.QuerySet[Any], *expressions: Any) -> Floats:
    """Read numeric expressions into an array of expression × row, with NaN for null."""
    floats = [Cast(expression, FloatField()) for expression in expressions]
    if connection.vendor != "postgresql":
        by_row = np.array(list(rows.values_list(*floats)), dtype=float)
        return by_row.reshape(-1, len(floats)).T
    # Without nulls every row has the same length, so numpy can read COPY's output as it is.
    filled = [Coalesce(expression, Value(float("nan"))) for expression in floats]
    statement, arguments = rows.values_list(*filled).query.sql_with_params()
    content = io.BytesIO()
    with connection.cursor() as cursor, connection.wrap_database_errors:
        query = cursor.mogrify(statement, arguments).decode()
        cursor.copy_expert(f"COPY ({query}) TO STDOUT BINARY", content)
    # Between a header of 19 bytes and a trailer of 2, each row is a count and its sized values.
    cell_layout = [("size", ">i4"), ("value", ">f8")]
    row_layout = np.dtype([("count", ">i2"), ("cells", cell_layout, (len(floats),))])
    copied = np.frombuffer(content.getbuffer()[19:-2], row_layout)
    return copied["cells"]["value"].T.astype(float, order="C")
