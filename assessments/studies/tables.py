"""A study run's result and inputs as tables, for the page, the PDF and the workbook."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.ratings.notation import as_text, in_words
from assessments.ratings.pairs import pair_criterion
from assessments.studies.charts.grids import digits_for
from engine.document import read_study
from engine.fmea.items import ACTION_FIELDS, STATUSES, residual_rpn
from engine.method import Column, Method, Study, Table, Tables
from engine.pairs import Pairing
from riskweb.documents import model

_MOST_IN_PRINT = 500
_WIDTHS = {
    "name": 2.5,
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
    return _(column.words[value]) if value in column.words else value


def _table(title: str, columns: list[Column], rows: list[Any]) -> model.Table:
    """A column that is empty throughout is left out."""
    used = [each for each in columns if any(row.get(each.id) not in (None, "") for row in rows)]
    return model.Table(
        title,
        [model.Column(_(each.label), _WIDTHS.get(each.id, 1), each.digits) for each in used],
        [[_cell(each, row.get(each.id)) for each in used] for row in rows],
        in_print=len(rows) <= _MOST_IN_PRINT and len(used) <= 24,
        sheet=title[:31],
    )


def tables_of(run: Run) -> list[model.Table]:
    method, document = run.assessment.declaration, run.document or {}
    study = read_study(method, document)
    names = {each["id"]: each["name"] or each["id"] for each in study.items}
    found = (run.result or {})["tables"]
    tables = [
        *(_result_table(each, study, found, names) for each in run.declared_tables),
        _treatments(document, names),
        _ratings(document, study, names),
        *(_pairs(document, each) for each in study.pairings),
        _criteria(method, study),
    ]
    return [each for each in tables if each.rows]


def _result_table(
    table: Table, study: Study, found: Tables, names: Mapping[str, str]
) -> model.Table:
    columns = [
        replace(each, words={row["id"]: row["name"] for row in found[each.names_from]})
        if each.names_from
        else each
        for each in table.columns
    ]
    columns += [Column(each.id, each.id, 2) for each in study.criteria if table.by_criterion]
    more = found.get(table.by_row_of, [])
    digits = digits_for(row[each["id"]] for row in found[table.id] for each in more)
    columns += [Column(each["id"], each["name"], digits) for each in more]
    rows = [
        row | {"parent": names[row["parent"]]} if row.get("parent") in names else row
        for row in found[table.id]
    ]
    shown = _table(_(table.title), columns, rows)
    return replace(shown, in_print=shown.in_print and len(more) <= 10)


def _treatments(document: Mapping[str, Any], names: Mapping[str, str]) -> model.Table:
    rows = [
        {"status": "open"} | each | {"name": names[each["id"]], "residual": residual_rpn(each)}
        for each in document["items"]
        if each.get("treatment")
    ]
    fields = [
        Column(each.id, each.label, words=STATUSES if each.id == "status" else {})
        for each in ACTION_FIELDS[:4]
    ]
    columns = [Column("name", _("Item")), *fields, Column("residual", _("RPN afterwards"), 0)]
    return _table(_("Treatments"), columns, rows)


def _ratings(document: Mapping[str, Any], study: Study, names: Mapping[str, str]) -> model.Table:
    rows = [
        {
            "name": name,
            "expert": expert,
            **{f"of {each}": as_text(value) for each, value in cells.items()},
        }
        for key, name in names.items()
        for expert, sheet in document["ratings"].items()
        if (cells := sheet.get(key))
    ]
    columns = [Column(f"of {each.id}", each.id) for each in study.criteria]
    return _table(
        _("Each expert’s ratings"),
        [Column("name", _("Item")), Column("expert", _("Expert")), *columns],
        rows,
    )


def _pairs(document: Mapping[str, Any], pairing: Pairing) -> model.Table:
    rows = [
        {"name": criterion.label, "expert": expert, "answer": in_words(criterion, value)}
        for expert, sheet in document["pairs"].items()
        for first, cells in sheet.items()
        for second, value in cells.items()
        if pairing.holds(first, second) and (criterion := pair_criterion(pairing, first, second))
    ]
    columns = [
        Column("name", _("Pair")),
        Column("expert", _("Expert")),
        Column("answer", _("Answer")),
    ]
    return _table(
        _("Each expert’s arcs") if pairing.is_map else _("Each expert’s pairs"), columns, rows
    )


def _criteria(method: Method, study: Study) -> model.Table:
    rows = [
        {
            "code": each.id,
            "name": _(each.label),
            "weight": each.weight
            if method.own_criteria and method.own_criteria.is_weighted
            else None,
            "turned": each.lower_is_better or None,
            "levels": "; ".join(f"{level.term}: {_(level.label)}" for level in each.scale.levels),
        }
        for each in study.criteria
    ]
    columns = [
        Column("code", _("Code")),
        Column("name", _("Criterion")),
        Column("weight", _("Weight"), 3),
        Column("turned", _("Lower is better")),
        Column("levels", _("Levels")),
    ]
    return _table(_("Criteria"), columns, rows)
