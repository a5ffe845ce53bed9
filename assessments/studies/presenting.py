"""A run's result in words and tables, for the page, the PDF and the workbook alike."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.utils.formats import date_format
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.ratings.notation import as_text
from assessments.results.wording import settings_in_words, value_in_words
from assessments.studies.charts import charts_of
from engine.criteria import read_criteria
from engine.fmea.items import ACTION_FIELDS, STATUSES, residual_rpn
from engine.method import Column
from riskweb.documents import model
from riskweb.web.charts import as_png

_MOST_IN_PRINT = 500
_WIDTHS = {"name": 2.5, "treatment": 3, "levels": 8}


def as_download(name: str, document: Any) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.json")}
    return JsonResponse(document, json_dumps_params={"indent": 1}, headers=headers)


def in_brief(study: Assessment, item: Mapping[str, Any]) -> str:
    """The item's own fields that have a value."""
    shown = dict(item) | {
        "parent": study.items.get(item.get("parent") or "", {}).get("name") or item.get("parent")
    }
    return " · ".join(
        f"{_(each.label)}: {value_in_words(each, shown[each.id])}"
        for each in study.declaration.item_fields
        if each not in ACTION_FIELDS
        and shown.get(each.id) not in (None, "")
        and shown[each.id] is not False
    )


def answer_of(run: Run) -> str:
    method, tables = run.assessment.declaration, (run.result or {})["tables"]
    ranked = [row for row in tables["ranking"] if row["rank"]]
    if not ranked:
        return _("No item could be ranked yet.")
    answer = _(method.answer) % tables[method.tables[0].id][0]
    if method.tables[0].id == "ranking" and (tied := sum(row["rank"] == 1 for row in ranked) - 1):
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
    method, document, found = (
        run.assessment.declaration,
        run.document or {},
        (run.result or {})["tables"],
    )
    criteria, items = (
        read_criteria(method, document),
        {each["id"]: each for each in document["items"]},
    )
    names = {key: each.get("name") or key for key, each in items.items()}
    by_criterion = [Column(each.id, each.id, 2) for each in criteria]
    tables = [
        _table(
            _(each.title),
            [*each.columns, *(by_criterion if each.by_criterion else ())],
            [row | {"parent": names.get(row.get("parent"))} for row in found[each.id]],
        )
        for each in method.tables
    ]
    actions = [
        {"status": "open"} | each | {"name": names[key], "residual": residual_rpn(each)}
        for key, each in items.items()
        if each.get("treatment")
    ]
    columns = [
        Column("name", _("Item")),
        *(
            Column(each.id, each.label, words=STATUSES if each.id == "status" else {})
            for each in ACTION_FIELDS[:4]
        ),
    ]
    tables.append(
        _table(_("Treatments"), [*columns, Column("residual", _("RPN afterwards"), 0)], actions)
    )
    answers = [
        {
            "name": names[key],
            "expert": expert,
            **{f"of {each.id}": as_text(cells[each.id]) for each in criteria if each.id in cells},
        }
        for key in items
        for expert, sheet in document["ratings"].items()
        if (cells := sheet.get(key))
    ]
    tables.append(
        _table(
            _("Each expert’s ratings"),
            [
                columns[0],
                Column("expert", _("Expert")),
                *(Column(f"of {each.id}", each.id) for each in criteria),
            ],
            answers,
        )
    )
    scales = [
        {
            "code": each.id,
            "name": _(each.label),
            "weight": each.weight if method.own_criteria else None,
            "levels": "; ".join(f"{level.term}: {_(level.label)}" for level in each.scale.levels),
        }
        for each in criteria
    ]
    tables.append(
        _table(
            _("Criteria"),
            [
                Column("code", _("Code")),
                Column("name", _("Criterion")),
                Column("weight", _("Weight"), 3),
                Column("levels", _("Levels")),
            ],
            scales,
        )
    )
    return [each for each in tables if each.rows]


def facts_of(run: Run) -> list[tuple[str, str]]:
    method, seats = (
        run.assessment.declaration,
        sorted(run.panel.values(), key=lambda each: each["pk"]),
    )
    panel = (
        [(_("Panel"), ", ".join(f"{each['name']} ({each['weight']:g})" for each in seats))]
        if seats
        else []
    )
    return [
        (_("Method"), f"{_(method.title)}, {method.source}"),
        (_("Engine version"), run.engine_version),
        *panel,
        *settings_in_words(method, run.settings),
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
