"""A study and its result in words, for the page and the report alike."""

from collections.abc import Mapping
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.parameters.labels import rounded_off, value_in_words
from assessments.studies.charts import charts_of
from assessments.studies.tables import tables_of
from assessments.weights.sources import settings_of
from engine.fmea.items import ACTION_FIELDS
from riskweb.documents import model
from riskweb.documents.pdf import as_pdf
from riskweb.documents.workbook import as_workbook
from riskweb.web.charts import as_png

FORMATS = {"pdf": as_pdf, "xlsx": as_workbook}


def item_summary(study: Assessment, item: Mapping[str, Any]) -> str:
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


def headline_of(run: Run) -> str:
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
        headline_of(run),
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
