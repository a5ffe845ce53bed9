"""A study run's result and inputs as tables, for the page, the PDF and the workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.ratings.notation import in_words
from assessments.ratings.pairs import pair_criterion
from assessments.studies.charts.grids import digits_for
from assessments.studies.distinct_names import distinct_names, tables_with_distinct_names
from assessments.studies.result_words import with_translated_names
from assessments.studies.worksheets.columns import local_answer
from engine.document import read_study
from engine.fmea.items import ACTION_FIELDS, DESCRIPTIONS, STATUSES, residual_rpn
from engine.method import Column, Criterion, Method, Study, Table, Tables
from engine.pairs import Pairing
from riskweb.documents import model

# A table beyond one of these limits is in the workbook, but not in print.
_MOST_ROWS_IN_PRINT = 500
_MOST_COLUMNS_IN_PRINT = 24
_MOST_ITEM_COLUMNS_IN_PRINT = 10
_LONGEST_SHEET_NAME = 31  # Excel's limit.
# Relative widths, by column id. Any other column is as wide as its longest word.
_WIDTHS = {
    "name": 3,
    "group": 1.5,
    "worst_mode": 2,
    "reason": 5,
    "criterion": 2,
    "effect": 3,
    "cause": 3,
    "controls": 3,
    "treatment": 3,
    "levels": 8,
    "revisit": 4,
    "from": 2.5,
    "to": 2.5,
    "falls_short": 3,
}


def _cell(column: Column, value: Any) -> Any:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return ", ".join(_cell(column, entry) for entry in value)
    return column.words.get(value, value)


def _translated(column: Column) -> Column:
    """Return a column that the engine declares, with its label and its words translated."""
    words = {code: _(word) for code, word in column.words.items()}
    return replace(column, label=_(column.label), words=words)


def _table(title: str, columns: list[Column], rows: list[Any]) -> model.Table:
    """Return a table of these rows, without the columns that are empty throughout."""
    used = [column for column in columns if _has_values(column, rows)]
    cells = [[_cell(column, row.get(column.id)) for column in used] for row in rows]
    headings = [
        model.Column(column.label, _width(column, [row[position] for row in cells]), column.digits)
        for position, column in enumerate(used)
    ]
    in_print = len(rows) <= _MOST_ROWS_IN_PRINT and len(used) <= _MOST_COLUMNS_IN_PRINT
    return model.Table(title, headings, cells, in_print=in_print, sheet=title[:_LONGEST_SHEET_NAME])


def _width(column: Column, cells: list[Any]) -> float:
    """Return a column's relative width, which leaves room for its longest word."""
    texts = [
        column.label,
        *(cell for cell in cells[:_MOST_ROWS_IN_PRINT] if isinstance(cell, str)),
    ]
    longest_word = max((len(word) for text in texts for word in text.split()), default=0)
    return max(_WIDTHS.get(column.id, 0.7), min(longest_word / 8, 2))


def _has_values(column: Column, rows: list[Any]) -> bool:
    return any(row.get(column.id) not in (None, "") for row in rows)


def tables_of(run: Run) -> list[model.Table]:
    """Return a finished run's result tables, then those of its inputs. None of them is empty."""
    method = run.assessment.declaration
    document = run.document or {}
    study = read_study(method, document)
    distinct = distinct_names(document["items"])
    names = {
        item["id"]: distinct.get((item["id"], item["name"])) or item["name"] or item["id"]
        for item in study.items
    }
    results = tables_with_distinct_names(run)
    tables = [_result_table(table, study, results, names) for table in run.declared_tables]
    tables.append(_treatments(document, names))
    tables.append(_descriptions(method, study, names))
    tables.append(_ratings(document, study, names))
    for is_map in (False, True):
        pairings = [pairing for pairing in study.pairings if pairing.is_map == is_map]
        tables.append(_pairs(document, pairings, is_map=is_map))
    tables.append(_criteria(method, study))
    return [table for table in tables if table.rows]


def _result_table(
    table: Table, study: Study, results: Tables, names: Mapping[str, str]
) -> model.Table:
    columns = [_with_names_for_ids(_translated(column), results) for column in table.columns]
    if table.by_criterion:
        columns += [
            Column(criterion.id, _heading(criterion, study), 2) for criterion in study.criteria
        ]
    # The table may also have a column for each row of another table.
    column_items = results.get(table.by_row_of, [])
    digits = digits_for(row[item["id"]] for row in results[table.id] for item in column_items)
    columns += [Column(item["id"], item["name"], digits) for item in column_items]
    rows = [
        row | {"parent": names[row["parent"]]} if row.get("parent") in names else row
        for row in results[table.id]
    ]
    shown = _table(_(table.title), columns, rows)
    if len(column_items) > _MOST_ITEM_COLUMNS_IN_PRINT:
        return replace(shown, in_print=False)
    return shown


def _heading(criterion: Criterion, study: Study) -> str:
    """Return a criterion's name or, among so many that names would not fit, its code."""
    names_fit = len(study.criteria) <= _MOST_ITEM_COLUMNS_IN_PRINT
    return _(criterion.label) if names_fit else criterion.id


def _with_names_for_ids(column: Column, results: Tables) -> Column:
    """Return the column, set to show names if it holds the ids of another table's rows."""
    if not column.names_from:
        return column
    named = results.get(column.names_from, [])
    return replace(column, words={row["id"]: row["name"] for row in named})


def _descriptions(method: Method, study: Study, names: Mapping[str, str]) -> model.Table:
    fields = [field for field in DESCRIPTIONS if field in method.item_fields]
    rows = [
        item | {"name": names[item["id"]]}
        for item in study.items
        if any(item[field.id] for field in fields)
    ]
    columns = [Column("name", _("Item")), *(Column(field.id, _(field.label)) for field in fields)]
    return _table(_("Effects, causes and controls"), columns, rows)


def _treatments(document: Mapping[str, Any], names: Mapping[str, str]) -> model.Table:
    rows = [
        {"status": "open", **item, "name": names[item["id"]], "residual": residual_rpn(item)}
        for item in document["items"]
        if item.get("treatment")
    ]
    columns = [Column("name", _("Item"))]
    # The fields after these four are the residual ratings, which the last column sums up.
    for field in ACTION_FIELDS[:4]:
        words = STATUSES if field.id == "status" else {}
        columns.append(_translated(Column(field.id, field.label, words=words)))
    columns.append(Column("residual", _("RPN afterwards"), 0))
    return _table(_("Treatments"), columns, rows)


def _ratings(document: Mapping[str, Any], study: Study, names: Mapping[str, str]) -> model.Table:
    # A criterion's id is any text, so the prefix keeps it apart from `name` and `expert`.
    rows = []
    for item_id, name in names.items():
        for expert, by_item in document["ratings"].items():
            if answers := by_item.get(item_id):
                cells = {
                    f"of {criterion}": local_answer(value) for criterion, value in answers.items()
                }
                rows.append({"name": name, "expert": expert, **cells})
    columns = [Column("name", _("Item")), Column("expert", _("Expert"))]
    columns += [
        Column(f"of {criterion.id}", _heading(criterion, study)) for criterion in study.criteria
    ]
    return _table(_("Each expert’s ratings"), columns, rows)


def _pairs(
    document: Mapping[str, Any], pairings: Sequence[Pairing], *, is_map: bool
) -> model.Table:
    item_names = {item.get("name") or item["id"] for item in document["items"]}
    pairings = [with_translated_names(pairing, item_names) for pairing in pairings]
    rows = []
    for expert, by_first in document["pairs"].items() if pairings else ():
        for first, by_second in by_first.items():
            for second, value in by_second.items():
                for pairing in (pairing for pairing in pairings if pairing.holds(first, second)):
                    criterion = pair_criterion(pairing, first, second)
                    is_level = criterion.scale.level(value)
                    answer = in_words(criterion, value) if is_level else local_answer(value)
                    rows.append({"name": criterion.label, "expert": expert, "answer": answer})
    columns = [
        Column("name", _("Pair")),
        Column("expert", _("Expert")),
        Column("answer", _("Answer")),
    ]
    title = _("Each expert’s arcs") if is_map else _("Each expert’s pairs")
    return _table(title, columns, rows)


def _criteria(method: Method, study: Study) -> model.Table:
    is_weighted = method.own_criteria and method.own_criteria.is_weighted
    rows = []
    for criterion in study.criteria:
        levels = [f"{level.term}: {_(level.label)}" for level in criterion.scale.levels]
        rows.append(
            {
                "code": criterion.id,
                "name": _(criterion.label),
                "weight": criterion.weight if is_weighted else None,
                # None rather than False, so that the column goes where it holds for no criterion.
                "lower_is_better": criterion.lower_is_better or None,
                "levels": "; ".join(levels),
            }
        )
    columns = [
        Column("code", _("Code")),
        Column("name", _("Criterion")),
        Column("weight", _("Weight"), 3),
        Column("lower_is_better", _("Lower is better")),
        Column("levels", _("Levels")),
    ]
    return _table(_("Criteria"), columns, rows)
