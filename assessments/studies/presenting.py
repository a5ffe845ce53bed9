"""A run's result in words and tables, for the page, the PDF and the workbook alike."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.utils.formats import date_format
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.ratings.notation import as_text, in_words
from assessments.ratings.pairs import pair_criterion
from assessments.results.wording import rounded_off, value_in_words
from assessments.studies.charts import charts_of
from assessments.studies.charts.grids import digits_for
from assessments.weights.sources import settings_of
from engine.document import read_study
from engine.fmea.items import ACTION_FIELDS, STATUSES, residual_rpn
from engine.method import Column, Method, Study, Table, Tables
from engine.pairs import Pairing
from riskweb.documents import model
from riskweb.documents.pdf import as_pdf
from riskweb.documents.workbook import as_workbook
from riskweb.web.charts import as_png

FORMATS = {"pdf": as_pdf, "xlsx": as_workbook}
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


def as_download(name: str, document: Any) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.json")}
    return JsonResponse(document, json_dumps_params={"indent": 1}, headers=headers)


def in_brief(study: Assessment, item: Mapping[str, Any]) -> str:
    """The item's own fields that have a value."""
    names = study.names
    shown = dict(item) | {"parent": names.get(item.get("parent") or "")}
    return " · ".join(
        f"{_(each.label)}: {value_in_words(each, shown[each.id], names)}"
        for each in study.declaration.item_fields
        if each not in ACTION_FIELDS
        and shown.get(each.id) not in (None, "")
        and shown[each.id] is not False
    )


def answer_of(run: Run) -> str:
    method, tables = run.assessment.declaration, (run.result or {})["tables"]
    scored = [
        row
        for row in tables[method.score.table]
        if row.get("rank", row[method.score.column]) is not None
    ]
    if not scored:
        return _("No item could be ranked yet.")
    answer = _(method.answer) % tables[method.tables[0].id][0]
    if method.tables[0].id == "ranking" and (tied := sum(row["rank"] == 1 for row in scored) - 1):
        answer += " " + _("Tied with it: %(count)s.") % {"count": tied}
    return answer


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
    tables = [
        *(
            _result_table(each, study, (run.result or {})["tables"], names)
            for each in method.tables
        ),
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


def facts_of(run: Run) -> list[tuple[str, str]]:
    method, seats = (
        run.assessment.declaration,
        sorted(run.panel.values(), key=lambda each: each["pk"]),
    )
    panel = (
        [
            (
                _("Panel"),
                ", ".join(f"{each['name']} ({rounded_off(each['weight'])})" for each in seats),
            )
        ]
        if seats
        else []
    )
    return [
        (_("Method"), f"{_(method.title)}, {method.source}"),
        (_("Engine version"), run.engine_version),
        *panel,
        *settings_of(run),
    ]


def report_of(run: Run) -> model.Document:
    figures = [model.Figure(title, as_png(spec)) for title, spec in charts_of(run)]
    opening = [
        answer_of(run),
        *filter(None, [(run.document or {})["note"]]),
        *(run.result or {})["warnings"][:20],
        model.Facts(facts_of(run)),
    ]
    return model.Document(
        title=run.title,
        subtitle=f"{_(run.assessment.declaration.question)} · {date_format(run.as_of)}",
        footer=_("RiskWeb run %(run)s. This study supports a qualified person’s decision.")
        % {"run": run.pk},
        sections=[
            model.Section(_("Result"), [*opening, *figures]),
            model.Section(_("The working"), tables_of(run), wide=True),
        ],
    )
