"""Telling apart, in headlines, charts and tables, the items of a run that have one name."""

from collections import Counter
from collections.abc import Sequence

from assessments.models import Run
from assessments.studies.result_words import translated_tables
from engine.method import Row, Tables


def distinct_names(items: Sequence[Row]) -> dict[tuple[str, str | None], str]:
    """Return by id and name each shared name with its item's group or cause after it.

    A worksheet has a row for each cause of one failure, and a failure may recur in several steps.
    """
    uses = Counter(item.get("name") for item in items)
    uses_in_group = Counter((item.get("name"), str(item.get("group"))) for item in items)
    names = {}
    for item in items:
        name = item.get("name")
        is_alone_in_group = uses_in_group[name, str(item.get("group"))] == 1
        detail = item.get("group" if is_alone_in_group else "cause")
        if name and uses[name] > 1 and detail and "mode" not in item:
            names[item["id"], name] = f"{name} ({detail})"
    return names


def tables_with_distinct_names(run: Run) -> Tables:
    """Return the run's translated tables, with their items under `distinct_names`."""
    names = distinct_names((run.document or {})["items"])

    def renamed(row: Row) -> Row:
        name = names.get((row.get("item") or row["id"], row.get("name")))
        return row | {"name": name} if name else row

    tables = translated_tables(run)
    return {key: list(map(renamed, rows)) for key, rows in tables.items()} if names else tables
